package formulations_test

import (
	"context"
	"fmt"
	"log"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
)

// threeOnTwo returns three transmitters on two channels, each pair of which pays 1 for sharing.
func threeOnTwo() *model.Instance {
	network := &model.Network{}
	for i, id := range []string{"a", "b", "c"} {
		network.Transmitters = append(network.Transmitters, model.Transmitter{ID: id, Demand: 1, Channels: []int{10, 20}})
		network.Constraints = append(network.Constraints, model.Constraint{From: i, To: (i + 1) % 3, Rule: model.Apart(1, 1)})
	}
	return &model.Instance{Name: "three", Network: network}
}

func ExampleBound() {
	root, err := formulations.Bound(context.Background(), formulations.PCSP{}, threeOnTwo(), formulations.Settings{Engine: simplex.Engine()}, true)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("relaxation %.2f, with cuts %.2f\n", root.Relaxation, root.Bound)
	// Output: relaxation 0.00, with cuts 1.00
}

func ExampleSolve() {
	settings := formulations.Settings{Engine: simplex.Engine()}
	result, err := formulations.Solve(context.Background(), formulations.PCSP{}, threeOnTwo(), settings, formulations.Exchange{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("cost", result.Cost, "bound", result.Bound)
	// Output: cost 1 bound 1
}
