// Package decomposition solves and bounds a PCSP through the structure of its graph and its domains, after
// chapter 4 and section 6.1.2 of Koster's thesis.
//
// A tree decomposition covers the graph with bags of vertices, arranged in a tree so that every edge lies
// in a bag and the bags of each vertex are connected. Once the vertices that a bag shares with its parent
// have values, the part of the problem below it is independent of the rest. [Decompose] finds one whose
// bags are small.
//
//   - [DP] works out the least cost of each such part for all values of the shared vertices, from the leaves
//     up. With d values a vertex and bags of k+1 vertices, a table has at most d^(k+1) cells.
//   - [Search] goes from the root down by branch-and-bound, and solves only the parts that its bounds
//     cannot dismiss.
//   - [Refine] makes d small. If each domain is divided into classes and
//     p'(v, A, w, B) = min {p(v, a, w, b) : a ∈ A, b ∈ B}, the optimum over classes is a lower bound, and it
//     rises to the true optimum as classes are split.
//   - [Lagrange] makes k small. It keeps a subgraph of small treewidth, and prices the rows that tie the
//     other edges to their ends.
//
// The first three share their plans and bounds through a [model.Incumbent].
package decomposition
