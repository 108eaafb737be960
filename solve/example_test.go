package solve_test

import (
	"context"
	"fmt"
	"log"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

// Three transmitters share four channels. North and south must be 2 apart, and the east would like to be
// 2 apart from both.
func ExampleSolve() {
	channels := []int{1, 2, 3, 4}
	network := &model.Network{
		Transmitters: []model.Transmitter{
			{ID: "north", Demand: 1, Channels: channels},
			{ID: "south", Demand: 1, Channels: channels},
			{ID: "east", Demand: 1, Channels: channels},
		},
		Constraints: []model.Constraint{
			{From: 0, To: 1, Rule: model.Apart(2, model.Forbidden)},
			{From: 0, To: 2, Rule: model.Apart(2, 10)},
			{From: 1, To: 2, Rule: model.Apart(2, 3)},
		},
	}
	result, err := solve.Solve(context.Background(), &model.Instance{Network: network}, solve.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Cost, result.Bound)
	// Output: optimal 3 3
}
