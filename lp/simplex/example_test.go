package simplex_test

import (
	"context"
	"fmt"
	"log"

	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/simplex"
)

// The relaxation of vertex cover on a triangle, before and after a cut.
func ExampleEngine() {
	m := lp.NewModel("cover")
	x, y, z := m.Binary("x"), m.Binary("y"), m.Binary("z")
	m.Add(lp.Sum(x, y).AtLeast(1), lp.Sum(y, z).AtLeast(1), lp.Sum(x, z).AtLeast(1))
	m.Minimize(lp.Sum(x, y, z))

	solver, err := simplex.Engine().New()
	if err != nil {
		log.Fatal(err)
	}
	solveAfter := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
		solution, err := solver.Solve(context.Background(), lp.Limits{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(solution.Status, solution.Objective)
	}
	solveAfter(lp.Load(solver, m))
	solveAfter(solver.AddRows([]lp.Row{lp.Sum(x, y, z).AtLeast(2)}))
	// Output:
	// optimal 1.5
	// optimal 2
}
