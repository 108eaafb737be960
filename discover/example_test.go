package discover_test

import (
	"context"
	"fmt"
	"log"

	"github.com/freqcut/freqcut/discover"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// Five transmitters share two channels, and each pair on one channel costs 3.
func ExampleRun() {
	unary, same := make([][]model.Cost, 5), model.NewTable(2, 2, []model.Cost{3, 0, 0, 3})
	var edges []model.Edge
	for v := range unary {
		unary[v] = make([]model.Cost, 2)
		for u := range v {
			edges = append(edges, model.Edge{U: u, V: v, Penalty: same})
		}
	}
	problem, err := model.NewProblem(unary, edges, 0)
	if err != nil {
		log.Fatal(err)
	}
	result, err := discover.Run(context.Background(), []*model.Instance{model.NewInstance("K5", problem)},
		discover.Settings{Families: []separation.Family{separation.Triangle{}}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("stall %.0f, bound %.0f\n", result.Outcomes[0].Stall, result.Outcomes[0].Bound)
	for _, class := range result.Classes {
		fmt.Printf("%s gains %.0f\n", class.Inequality.Name, class.Gains[0])
	}
	// Output:
	// stall 10, bound 12
	// clique-cycle-5-gamma2 gains 2
	// clique-cycle-4-gamma1 gains 0
}
