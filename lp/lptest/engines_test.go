package lptest

import (
	"flag"
	"fmt"
	"testing"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/highs"
	"github.com/freqcut/freqcut/lp/simplex"
)

var seeds = flag.Uint64("seeds", 400, "number of random sequences of edits on which to compare the engines")

func highsEngine(t *testing.T) lp.Engine {
	t.Helper()
	engine, err := highs.Engine()
	if err != nil {
		testkit.Missing(t, err.Error())
	}
	return engine
}

func forEachEngine(t *testing.T, test func(*testing.T, lp.Engine)) {
	t.Run("builtin", func(t *testing.T) { test(t, simplex.Engine()) })
	t.Run("highs", func(t *testing.T) { test(t, highsEngine(t)) })
}

func TestConformance(t *testing.T) { forEachEngine(t, Run) }

func TestEnginesAgreeOnRandomEdits(t *testing.T) {
	other := highsEngine(t)
	seen := map[lp.Status]int{}
	for seed := 1000 + uint64(0); seed < 1000+*seeds; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			ours, theirs := playSeed(t, simplex.Engine(), seed), playSeed(t, other, seed)
			for k, s := range ours {
				seen[s.Status]++
				if s.Status != theirs[k].Status || s.Status == lp.Optimal && !near(s.Objective, theirs[k].Objective) {
					t.Fatalf("solve %d: builtin %s %v, highs %s %v", k, s.Status, s.Objective, theirs[k].Status, theirs[k].Objective)
				}
			}
		})
	}
	for _, status := range []lp.Status{lp.Optimal, lp.Infeasible, lp.Unbounded} {
		if seen[status] < int(*seeds) {
			t.Errorf("too few solves end %s: %v", status, seen)
		}
	}
	t.Log(seen)
}
