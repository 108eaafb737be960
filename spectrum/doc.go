// Package spectrum has the heuristics, bounds and exact search for the objectives order, span, max-frequency
// and blocking (thesis sections 2.3 to 2.5). All report to a [Board].
//
//   - [Improve] finds plans. For blocking it anneals and fills. Otherwise it closes some channels of its last
//     plan, and repairs the rest by local search with weights on what stays violated.
//   - [Bound] bounds by cliques, spanning trees and Hamiltonian paths.
//   - [Solve] adds a complete search with arc consistency for a plan within a given cost.
//
// They work in slices that are counted in elementary steps, so that a run does not depend on the clock.
package spectrum
