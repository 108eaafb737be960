package peers

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func provedIn(seconds float64) *Outcome {
	return &Outcome{Status: optimal, Objective: "10", Bound: "10", Usage: Usage{seconds, seconds / 2, int64(seconds)}}
}

// summarize compares a, b and c under a limit of 100 s, from three outcomes for each instance.
func summarize(t *testing.T, v View, outcomes ...*Outcome) *Summary {
	e := Experiment{Configs: []Config{{Name: "a"}, {Name: "b"}, {Name: "c"}}, Seeds: []uint64{0}, Limit: 100}
	e.Instances = make([]Instance, len(outcomes)/3)
	runs := e.Runs()
	for i := range runs {
		runs[i].Outcome = outcomes[i]
	}
	s, err := Summarize(e, runs, v)
	require.NoError(t, err)
	return s
}

func TestMeans(t *testing.T) {
	stopped := &Outcome{Status: feasible, Objective: "12", Bound: "7", Usage: Usage{Wall: 3}}
	outcomes := []*Outcome{
		provedIn(1), provedIn(4), stopped,
		provedIn(49), provedIn(150), provedIn(16),
		provedIn(5), nil, provedIn(5),
		provedIn(5), provedIn(5), {Status: refused},
	}
	s := summarize(t, View{Groups: []Group{{"best", []string{"b", "c"}}}, Baseline: "best"}, outcomes...)
	require.Equal(t, []bool{true, true, false, false}, s.Counted)
	require.Equal(t, 1, s.Pending)
	require.Empty(t, s.Faults)
	for k, want := range []float64{7, 20, 40, 8} {
		require.InDelta(t, want, s.Rows[k].Wall, 1e-9)
		require.InDelta(t, want/8, s.Rows[k].Ratio, 1e-9)
		require.Equal(t, []int{2, 1, 1, 2}[k], s.Rows[k].Proved)
	}
	require.Equal(t, []float64{1, 49.0 / 16}, roundAll(s.factors(s.Rows[0])))
	require.Equal(t, []float64{4}, roundAll(s.factors(s.Rows[1])))
	require.EqualValues(t, 49, s.Rows[0].Memory)

	require.InDelta(t, 9, summarize(t, View{Shift: 1}, outcomes...).Rows[0].Wall, 1e-9) // √(2 × 50) − 1
	require.InDelta(t, 49, summarize(t, View{ProvedBy: "c"}, outcomes...).Rows[0].Wall, 1e-9)
	require.Equal(t, 2, summarize(t, View{CPU: true}, outcomes...).Rows[1].Proved)

	var text strings.Builder
	s.Print(&text)
	require.Regexp(t, `10 +1.00 +4.00 +\[7, 12\]`, text.String())
	require.Regexp(t, `best \(best of 2\) +2/2 +8.00 +4.00 +1.00`, text.String())
}

func roundAll(xs []float64) []float64 {
	for i, x := range xs {
		xs[i] = float64(float32(x))
	}
	return xs
}

func TestContradictionsAreExactInBothSenses(t *testing.T) {
	for _, c := range []struct {
		plan, bound     json.Number
		maximize, fault bool
	}{
		{"10", "10", false, false},
		{"10", "9.5", false, false},
		{"9007199254740992", "9007199254740993", false, true},
		{"10", "10.5", true, false},
		{"-1", "-1.25", true, true},
	} {
		s := summarize(t, View{}, &Outcome{Status: feasible, Objective: c.plan, Maximize: c.maximize},
			&Outcome{Status: unknown, Bound: c.bound, Maximize: c.maximize}, nil)
		require.Equal(t, c.fault, len(s.Faults) > 0, c)
	}
}
