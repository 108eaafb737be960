package benchmarks_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"time"

	"github.com/freqcut/freqcut/benchmarks"
)

// The Philadelphia instances need no data files.
func ExampleReproduce() {
	ctx, cancel := context.WithTimeout(context.Background(), 200*time.Millisecond)
	defer cancel()
	result, err := benchmarks.Reproduce(ctx, benchmarks.Settings{Instances: []string{"P5"}}, "2.3")
	if err != nil {
		log.Println(err)
		return
	}
	var table strings.Builder
	if err := result.Write(&table, "markdown"); err != nil {
		log.Println(err)
	}
	title, _, _ := strings.Cut(table.String(), "\n")
	fmt.Println(title)
	fmt.Println(len(result.Flags()), "contradictions")
	// Output:
	// ### Table 2.3: Minimum span on the Philadelphia instances
	// 0 contradictions
}
