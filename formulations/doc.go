// Package formulations turns instances into linear models, and their solutions back into plans.
//
// A [Formulation] builds a [Program] from an instance. [Solve] and [Bound] run any of them on the
// caller's LP engine, and [Lookup] finds the built-in ones by name.
//
// The formulation "pcsp" is (3.1)-(3.5) of the thesis:
//
//	minimise   Σ q(v,d) y(v,d) + Σ p(u,a,v,b) z(u,a,v,b)
//	subject to Σ_d y(v,d) = 1               for each vertex v
//	           Σ_b z(u,a,v,b) = y(u,a)      for each edge uv, from both ends, and each value a
//
// with y binary, which makes z binary. [Standard] is that model of a bare [model.Problem]. [BranchAndCut]
// solves it with the families of package separation, and [RootBound] stops after the cuts.
//
// [Pairwise], [Compact], [Interval] and [Benders] are other models of the same objective, and [Semidefinite] is a
// relaxation of it. Package formtest checks any formulation against brute force.
package formulations
