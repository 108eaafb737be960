// Package solve picks and combines the methods behind one call.
//
// [Solve] answers an instance with a plan and a proved bound, [Bound] computes one relaxation, [Model]
// writes a formulation for another solver, and [MILP] solves a general linear model.
//
// An instance goes one way: it is encoded as a PCSP, presolved, given a plan by local search and split into
// components, which a method solves. Each plan is mapped back and scored in integers on the instance
// itself, and [Optimal] means that this score equals the bound.
package solve
