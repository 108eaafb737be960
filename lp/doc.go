// Package lp has linear models and the interface of the engines that solve them.
//
// A [Model] is written with variables, expressions and rows:
//
//	m := lp.NewModel("knapsack")
//	x, y := m.Binary("x"), m.Binary("y")
//	m.Add(x.Times(3).Plus(y.Times(4)).AtMost(5).Named("weight"))
//	m.Maximize(lp.Sum(x, y))
//
// A [Solver] holds the linear relaxation, takes changes to it and solves it again from its last basis.
// Packages highs and simplex provide one each.
package lp
