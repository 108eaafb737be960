// Package simplex is a linear programming engine in pure Go: a sparse revised dual simplex method with
// bounded variables, built to be solved again and again as rows, columns, bounds and costs change.
//
// Each row gets a logical variable for its activity, so the program is
//
//	minimise c'x subject to [A −I]x = 0 and l ≤ x ≤ u.
//
// A basis B gives the multipliers y = B⁻ᵀc_B and the reduced costs d = c − [A −I]'y. The dual method keeps
// each nonbasic variable at the bound that the sign of d_j asks for, so that c'x is a lower bound, and
// raises it until the basic variables are within their bounds. An iteration
//
//  1. picks the basic variable with the largest violation² / ‖ρ‖², where ρ is its row of B⁻¹ (dual
//     steepest edge);
//  2. computes ρ'[A −I] from the rows where ρ is not zero;
//  3. steps along ρ for as long as the bound rises, flipping the variables that it passes to their other
//     bound, and among near ties takes the largest pivot (Harris's rule);
//  4. updates the sparse factors of B by the method of Forrest and Tomlin.
//
// Costs are perturbed against degeneracy. The perturbation is then removed, the primal method finishes if
// need be, and x and y are refined. Rows and columns are scaled by powers of two.
//
// The norms ‖ρ‖² survive added rows and deleted slack rows unchanged, so a round of cuts costs one
// factorisation and a solve for each violated cut before pivoting resumes.
//
// The same calls give the same results. Tolerances apply to the scaled program: 10⁻⁷ for bounds and
// 10⁻⁸ for reduced costs.
package simplex
