package localsearch_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/freqcut/freqcut/localsearch"
	"github.com/freqcut/freqcut/model"
)

// fiveLinks has five transmitters on channels 1 to 7. Any two pay 10 unless they are at least 2 apart.
func fiveLinks() *model.Problem {
	channels := []int{1, 2, 3, 4, 5, 6, 7}
	apart := model.NewRuleMatrix(model.Term{RowChannels: channels, ColChannels: channels, Rule: model.Apart(2, 10)})
	var edges []model.Edge
	for u := range 5 {
		for v := range u {
			edges = append(edges, model.Edge{U: u, V: v, Penalty: apart})
		}
	}
	p, err := model.NewProblem(slices.Repeat([][]model.Cost{make([]model.Cost, len(channels))}, 5), edges, 0)
	if err != nil {
		log.Fatal(err)
	}
	return p
}

func ExampleRun() {
	best := model.NewIncumbent(fiveLinks(), model.Forbidden)
	if _, err := localsearch.Run(context.Background(), best, localsearch.Settings{Iterations: 100}); err != nil {
		log.Fatal(err)
	}
	fmt.Println("cost", best.Cost(), "bound", best.Bound())
	// Output: cost 10 bound 0
}

// One thread takes turns between local search and a method that raises the bound.
func ExampleSearcher() {
	p := fiveLinks()
	best := model.NewIncumbent(p, model.Forbidden)
	searcher, err := localsearch.New(best, localsearch.Settings{Threads: 1})
	if err != nil {
		log.Fatal(err)
	}
	for !best.Closed() {
		if _, err := searcher.Run(context.Background(), localsearch.ShortRun(p)); err != nil {
			log.Fatal(err)
		}
		best.Raise(10) // At most four of the channels are 2 apart, so one pair must pay.
	}
	fmt.Println("optimum", best.Cost())
	// Output: optimum 10
}

func ExampleNames() {
	fmt.Println(localsearch.Names())
	// Output: [memetic 1-opt 2-opt cycle-opt clique-opt ip-opt-best-neighbor ip-opt-random genetic]
}
