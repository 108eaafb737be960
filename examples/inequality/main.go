// Inequality adds a family of cuts to branch-and-cut.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
	"github.com/freqcut/freqcut/solve"
)

// ring returns transmitters in a circle, each of which disturbs the next two when they share a channel.
func ring(transmitters int) *model.Instance {
	network := &model.Network{}
	for i := range transmitters {
		network.Transmitters = append(network.Transmitters, model.Transmitter{ID: fmt.Sprint(i), Demand: 1, Channels: []int{1, 2}})
		network.Constraints = append(network.Constraints,
			model.Constraint{From: i, To: (i + 1) % transmitters, Rule: model.Apart(1, 10)},
			model.Constraint{From: i, To: (i + 2) % transmitters, Rule: model.Apart(1, 3)})
	}
	return &model.Instance{Name: "ring", Network: network}
}

func run(ctx context.Context, out io.Writer, family separation.Family) error {
	in := ring(9)
	settings := solve.Settings{Families: []separation.Family{family}, VerifyCuts: true, NoPresolve: true, Threads: 1}
	root, err := solve.Bound(ctx, in, solve.Cuts, settings)
	if err != nil {
		return err
	}
	result, err := solve.Solve(ctx, in, settings)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "linear relaxation: %.1f\nwith %s cuts: %.1f\n%s: %d\n", root.Linear, family.Name(), root.Bound, result.Status, result.Cost)
	return nil
}

func main() {
	log.SetFlags(0)
	if err := run(context.Background(), os.Stdout, apex{}); err != nil {
		log.Fatal(err)
	}
}
