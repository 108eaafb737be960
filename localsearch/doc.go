// Package localsearch finds good assignments of a PCSP quickly, and proves nothing about them. It has the
// heuristics of chapter 5 of Koster's thesis, Kolen's genetic algorithm, and a default that combines their
// ideas. [Run] searches; a [Searcher] does so in slices, between which an exact method can take its turn.
//
// # Cost tables
//
// For the current assignment d, every heuristic keeps what each value a of each vertex v would pay,
//
//	t(v, a) = q(v, a) + Σ_{w ∈ N(v)} p(v, a, w, d_w),
//
// and updates it when a neighbour moves. Broken hard constraints are counted in a second table, and rank
// above all finite costs. Only assignments that break none are offered to the incumbent, which scores them again.
//
// # Optimal crossover
//
// The best child of two assignments d and e gives each vertex d_v or e_v. With x_v = 1 for e_v, its cost is
//
//	cost(d) + Σ_v h_v x_v + Σ_{vw} J_vw x_v x_w,
//	J_vw = p(v, e_v, w, e_w) − p(v, e_v, w, d_w) − p(v, d_v, w, e_w) + p(v, d_v, w, d_w),
//
// where h_v is the change when v alone takes e_v. Between good assignments most J are 0, and most x_v have
// a best value whatever the others are. Variable elimination solves what is left.
//
// # The default
//
// The default fills a population, crosses its members until they stop improving, crosses the result with
// earlier results, and starts again with more effort. Populations come from four sources in turn: forecasts
// from dual ascent, annealing, random assignments, and a good plan with one region drawn anew.
package localsearch
