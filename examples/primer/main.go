// Primer solves three masts on two channels with each of the three Solve functions.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

func main() {
	ctx := context.Background()
	pairs := []struct {
		u, v    int
		penalty model.Cost
	}{{0, 1, 4}, {1, 2, 5}, {0, 2, 6}}

	network := &model.Network{}
	for _, id := range []string{"1", "2", "3"} {
		network.Transmitters = append(network.Transmitters, model.Transmitter{ID: id, Demand: 1, Channels: []int{1, 2}})
	}
	for _, p := range pairs {
		network.Constraints = append(network.Constraints, model.Constraint{From: p.u, To: p.v, Rule: model.Apart(1, p.penalty)})
	}
	in := &model.Instance{Name: "triangle", Network: network}

	// An instance, by whatever methods suit it.
	answer, err := solve.Solve(ctx, in, solve.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("solve:", answer.Status, answer.Cost)

	// An instance, by one formulation on one LP engine and nothing else.
	bare, err := formulations.Solve(ctx, formulations.PCSP{}, in, formulations.Settings{Engine: simplex.Engine()}, formulations.Exchange{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("formulations: cost", bare.Cost, "and bound", bare.Bound)

	// A linear model of our own: x is 1 on channel 2, and clash is 1 if the two ends agree.
	m := lp.NewModel("triangle")
	x := []lp.Var{m.Binary("x1"), m.Binary("x2"), m.Binary("x3")}
	var cost lp.Expr
	for _, p := range pairs {
		clash, both := m.Binary(fmt.Sprint("clash", p.u+1, "_", p.v+1)), lp.Sum(x[p.u], x[p.v])
		m.Add(both.Minus(clash).AtMost(1), both.Plus(clash).AtLeast(1))
		cost.Add(float64(p.penalty), clash)
	}
	m.Minimize(cost)
	result, err := branchcut.Solve(ctx, m, simplex.Engine(), branchcut.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("branchcut:", result.Status, result.Objective)
}
