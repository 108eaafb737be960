package solve_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/freqcut/freqcut/model/generate"
	"github.com/freqcut/freqcut/solve"
)

func ExampleSplit() {
	ctx := context.Background()
	in, err := generate.Links(generate.LinkSettings{Links: 60, Frequencies: 10})
	if err != nil {
		log.Panic(err)
	}
	dir, err := os.MkdirTemp("", "proof")
	if err != nil {
		log.Panic(err)
	}
	defer os.RemoveAll(dir)

	job, err := solve.Split(ctx, in, dir, 4, solve.Settings{Threads: 1})
	if err != nil {
		log.Panic(err)
	}
	merged, err := job.Merge()
	if err != nil {
		log.Panic(err)
	}
	// Each part could go to another machine, which would call solve.OpenJob(dir).
	for _, part := range merged.Open() {
		if err := job.Work(ctx, part, solve.Settings{Threads: 1}); err != nil {
			log.Panic(err)
		}
	}
	if merged, err = job.Merge(); err != nil {
		log.Panic(err)
	}
	fmt.Println(merged.Result.Status, merged.Result.Cost)
	// Output: optimal 7476
}
