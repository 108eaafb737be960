// Package region maximises the dual of a linear relaxation of the PCSP in which sets of vertices, the
// regions, each choose a distribution over their assignments and must agree where they overlap. With
// only vertices and edges as regions this is the relaxation (3.1)-(3.5); larger regions tighten it.
//
// A region hands parts of its cost table to its parents, which hold all its vertices. Every assignment
// keeps its cost, so the sum of the regions' minima is a lower bound whatever is handed over. Plain
// coordinate ascent on that sum stalls at corners, so each minimum is smoothed to −T log Σ exp(−cost/T)
// and the temperature T is lowered step by step. The smoothed optimum for one region and its parents has a
// closed form: their marginals all become the geometric mean.
//
// Work alternates between evaluations, which visit all assignments of each region, and sweeps, which
// visit only those of noticeable probability. An evaluation first rounds all numbers to a grid on which
// float64 sums are exact, so its bound holds however inexact the ascent was.
//
// The ascent behind branch-and-cut (formulations/internal/smoothed) is another algorithm: it has rows where this has regions.
package region
