// Package model holds instances and plans, and scores them exactly.
//
// The partial constraint satisfaction problem (PCSP) of Koster's thesis, section 3.1, is a [Problem]:
// a graph with a finite domain at each vertex, vertex penalties q and edge penalties p. An
// [Assignment] d picks one value for each vertex and costs
//
//	constant + Σ_v q(v, d_v) + Σ_vw p(v, d_v, w, d_w).
//
// A [Network] is a frequency assignment problem in a planner's terms: transmitters, channels and rules
// on the difference of two channels. An [Instance] is either of the two as read from a file, with its
// ids and units; a [Plan] answers it. [Instance.PCSP] gives the Problem and the way back.
//
// Methods cooperate through an [Incumbent], which holds the best assignment and the best bound.
package model
