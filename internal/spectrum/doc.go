// Package spectrum has the heuristics, bounds and exact search for the objectives order, span,
// max-frequency and blocking (thesis sections 2.3 to 2.5).
//
// A [Network] states an instance as forbidden differences between cells. Everything else works on that
// and reports to a [Board]:
//
//   - [Heuristic] finds plans. For blocking it anneals and fills. Otherwise it closes some channels of
//     its last plan, and repairs the rest by local search with weights on what stays violated.
//   - [Prover] raises the bound: first by cliques, spanning trees and Hamiltonian paths, and then by a
//     search with arc consistency for a plan within a given cost, which is complete.
//
// Both work in slices that are counted in elementary steps, so that a run does not depend on the clock.
package spectrum
