package decomposition_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/model"
)

// cycle returns a cycle of n transmitters on channels 1 to size. Neighbours pay 1 unless they are the
// distance apart.
func cycle(n, size, distance int) *model.Problem {
	var channels []int
	for f := 1; f <= size; f++ {
		channels = append(channels, f)
	}
	penalty := model.NewRuleMatrix(model.Term{RowChannels: channels, ColChannels: channels, Rule: model.Apart(distance, 1)})
	unary, edges := make([][]model.Cost, n), make([]model.Edge, n)
	for v := range n {
		unary[v], edges[v] = make([]model.Cost, size), model.Edge{U: v, V: (v + 1) % n, Penalty: penalty}
	}
	p, err := model.NewProblem(unary, edges, 0)
	if err != nil {
		log.Fatal(err)
	}
	return p
}

func ExampleDecompose() {
	g := decomposition.GraphOf(cycle(4, 2, 1))
	tree, err := decomposition.Decompose(context.Background(), g, decomposition.TreeSettings{})
	if err != nil {
		log.Fatal(err)
	}
	if err := decomposition.WriteTree(os.Stdout, tree, g); err != nil {
		log.Fatal(err)
	}
	// Output:
	// s td 2 3 4
	// b 1 2 3 4
	// b 2 1 2 4
	// 1 2
}

func ExampleDP() {
	best := model.NewIncumbent(cycle(101, 2, 1), model.Forbidden)
	stats, err := decomposition.DP(context.Background(), best, decomposition.DPSettings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("width", stats.Width, "cost", best.Cost(), "proved", best.Closed())
	// Output: width 2 cost 1 proved true
}

func ExampleRefine() {
	best := model.NewIncumbent(cycle(5, 40, 20), model.Forbidden)
	byDP := func(ctx context.Context, coarse *model.Incumbent, _ [][]int) error {
		_, err := decomposition.DP(ctx, coarse, decomposition.DPSettings{})
		return err
	}
	if _, err := decomposition.Refine(context.Background(), best, decomposition.RefineSettings{Subsolver: byDP}); err != nil {
		log.Fatal(err)
	}
	fmt.Println("cost", best.Cost(), "proved", best.Closed())
	// Output: cost 1 proved true
}

func ExampleLagrange() {
	for width := 1; width <= 2; width++ {
		result, err := decomposition.Lagrange(context.Background(), cycle(5, 2, 1), decomposition.LagrangeSettings{Width: width})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println("width", width, "relaxed", result.Relaxed, "bound", result.Bound)
	}
	// Output:
	// width 1 relaxed 1 bound 0
	// width 2 relaxed 0 bound 1
}
