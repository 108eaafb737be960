// Package lptest checks that an engine keeps the promises of [lp.Solver]:
//
//	func TestConformance(t *testing.T) { lptest.Run(t, myengine.Engine()) }
//
// The suite needs no reference solver and no data. It keeps its own copy of each program and accepts an
// answer only with a certificate. For multipliers y and costs c, let
//
//	L(y, c) = Σ_i min over row i's range of y_i r + Σ_j min over column j's range of (c − A'y)_j x,
//
// which is at most c'x for every feasible x. Then
//
//   - Optimal needs a feasible x with c'x = L(y, c), which is the Karush-Kuhn-Tucker conditions;
//   - Infeasible needs L(ray, 0) > 0 or, without a ray, a certified positive least violation of the rows;
//   - Unbounded needs a certified feasible point and a certified direction of descent;
//   - CutOff needs a certified optimum above the cutoff.
package lptest
