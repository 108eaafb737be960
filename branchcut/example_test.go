package branchcut_test

import (
	"context"
	"fmt"
	"log"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/simplex"
)

func ExampleSolve() {
	m := lp.NewModel("workshop")
	tables, chairs := m.Integer("tables", 0, 10), m.Integer("chairs", 0, 10)
	m.Add(tables.Plus(chairs).AtMost(6), tables.Times(9).Plus(chairs.Times(5)).AtMost(45))
	m.Maximize(tables.Times(8).Plus(chairs.Times(5)))

	result, err := branchcut.Solve(context.Background(), m, simplex.Engine(), branchcut.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %s at %v; the relaxation gives %.2f\n", result.Status, result.Objective, result.X, result.Relaxation)
	// Output: optimal: 40 at [5 0]; the relaxation gives 41.25
}
