// Package benchmarks recomputes the results of Koster's thesis, Frequency Assignment: Models and Algorithms (1999).
//
// [Reproduce] runs the experiments behind its tables and sets each result beside the published figure.
// [Theorems] confirms the claims of chapter 3 by exact rank.
//
// The published figures are only printed and compared: no solver gets one as a cutoff or a target. Every plan
// is scored again on its instance. With a published bound L and a published plan of cost U, a bound l and a
// plan of cost u of ours must satisfy
//
//	l ≤ U,  L ≤ u,  l ≤ u,
//
// and a row that breaks one of these is flagged.
package benchmarks
