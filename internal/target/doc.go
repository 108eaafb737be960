// Package target separates a point from a polytope that is known only through an optimisation oracle.
//
// With c inside the polytope, the target cut of a point x (Buchheim, Liers and Oswald) solves
//
//	max a·(x − c) subject to a·(p − c) ≤ 1 for all vertices p,
//
// whose dual writes x − c = Σ λ_p (p − c) with the least Σ λ_p. The point is outside if that exceeds 1.
// The simplex method runs on the dual, and the oracle prices its columns: each pivot tilts the hyperplane
// a about all but one of its points, onto the vertex that violates it most. The last basis has as many
// independent vertices as there are coordinates, so its hyperplane is a facet.
//
// These programs are small and dense, and come by the thousand. So the inverse of the basis is kept as a
// plain matrix, where an lp.Solver would spend longer on loading a program than this does on solving it.
// All is in floating point: the caller proves what it is given.
package target
