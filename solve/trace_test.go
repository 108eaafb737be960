package solve_test

import (
	"bytes"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/polytope"
	"github.com/freqcut/freqcut/separation"
	"github.com/freqcut/freqcut/solve"
)

func readTrace(t *testing.T, text []byte) (rounds []solve.Round) {
	for round, err := range solve.ReadTrace(bytes.NewReader(text), "trace") {
		require.NoError(t, err)
		rounds = append(rounds, round)
	}
	return rounds
}

// traced returns the rounds of a call, after a way through the file format, and requires them to be in order.
func traced(t *testing.T, settings solve.Settings, call func(solve.Settings) error) []solve.Round {
	var file bytes.Buffer
	var heard []solve.Round
	writer := solve.NewTraceWriter(&file)
	settings.Threads, settings.Engine = 1, simplex.Engine()
	settings.Trace = func(r solve.Round) {
		heard = append(heard, r)
		writer.Write(r)
	}
	require.NoError(t, call(settings))
	require.NoError(t, writer.Err())
	require.NotEmpty(t, heard)
	require.Equal(t, heard, readTrace(t, file.Bytes()))
	for i, r := range heard {
		last := i+1 == len(heard) || heard[i+1].Loop != r.Loop
		require.Equal(t, last, r.Stopped != "")
		if !last {
			require.Equal(t, r.Round+1, heard[i+1].Round)
			require.GreaterOrEqual(t, heard[i+1].Bound, r.Bound)
		}
	}
	return heard
}

var term = regexp.MustCompile(`(-?) ?(\d*) ?[yz]\((\d+),(\d+|\{[\d,]+\})(?:, (\d+),(\d+|\{[\d,]+\}))?\)`)

// violationAt works a cut's violation out from its text and the names of a point alone.
func violationAt(r solve.Round, cut solve.Cut) float64 {
	number := func(text string) int {
		n, _ := strconv.Atoi(text)
		return n
	}
	choices := func(vertex, set string) (names []string) {
		for class := range strings.SplitSeq(strings.Trim(set, "{}"), ",") {
			for _, value := range cut.Values[number(vertex)-1][number(class)-1] {
				names = append(names, cut.Vertices[number(vertex)-1]+","+value)
			}
		}
		return names
	}
	left, right, _ := strings.Cut(cut.Inequality, " >= ")
	violation := float64(number(right))
	for _, m := range term.FindAllStringSubmatch(left, -1) {
		coef := float64(number(m[1] + strconv.Itoa(max(number(m[2]), 1))))
		for _, a := range choices(m[3], m[4]) {
			if m[5] == "" {
				violation -= coef * (r.Point["y("+a+")"] + r.Whole["y("+a+")"])
				continue
			}
			for _, b := range choices(m[5], m[6]) {
				violation -= coef * (r.Point["z("+a+","+b+")"] + r.Whole["z("+a+","+b+")"])
			}
		}
	}
	return violation
}

func requireValid(t *testing.T, cut solve.Cut) {
	graph, err := polytope.ParseGraph(cut.Graph)
	require.NoError(t, err)
	sizes, err := polytope.ParseDomains(cut.Domains)
	require.NoError(t, err)
	p, err := polytope.New(graph, sizes...)
	require.NoError(t, err)
	q, err := p.Parse(cut.Inequality)
	require.NoError(t, err)
	verdict, err := q.Check(t.Context())
	require.NoError(t, err)
	require.True(t, verdict.Valid, cut)
}

// twoCrowds has two components, whose transmitters and channels have different names.
func twoCrowds() *model.Instance {
	in, second := crowded(8, 3, 1), crowded(9, 3, 2).Network
	for _, c := range second.Constraints {
		c.From, c.To = c.From+8, c.To+8
		in.Network.Constraints = append(in.Network.Constraints, c)
	}
	for _, transmitter := range second.Transmitters {
		transmitter.ID, transmitter.Channels = "u"+transmitter.ID, []int{21, 22, 23}
		in.Network.Transmitters = append(in.Network.Transmitters, transmitter)
	}
	return in
}

func TestEveryTracedCutParsesIsValidAndCutsOffItsPoint(t *testing.T) {
	in, checked := twoCrowds(), map[string]bool{}
	best, err := solve.Solve(t.Context(), in, solve.Settings{Threads: 1})
	require.NoError(t, err)
	solving := func(s solve.Settings) error {
		_, err := solve.Solve(t.Context(), in, s)
		return err
	}
	bounding := func(s solve.Settings) error {
		_, err := solve.Bound(t.Context(), in, solve.Cuts, s)
		return err
	}
	cycles := []separation.Family{separation.Cycle{}, separation.CliqueCycle{}}
	for i, rounds := range [][]solve.Round{
		traced(t, solve.Settings{}, solving), traced(t, solve.Settings{SimplexOnly: true}, solving),
		traced(t, solve.Settings{NoPresolve: true}, solving), traced(t, solve.Settings{}, bounding),
		traced(t, solve.Settings{NoPresolve: true, Rounds: 3, Families: cycles}, bounding),
	} {
		require.NotEmpty(t, rounds[0].Point, i)
		for _, r := range rounds {
			require.LessOrEqual(t, r.Bound, float64(best.Cost), i)
			for name := range r.Point {
				require.Regexp(t, `^[yz]\(((t\d,1[123]|ut\d,2[123]),?)+\)$`, name)
			}
			for _, cut := range r.Cuts {
				require.InDelta(t, cut.Violation, violationAt(r, cut), 1e-5, i)
				require.Positive(t, cut.Violation)
				if form := fmt.Sprint(cut.Graph, cut.Domains, cut.Inequality); !checked[form] {
					checked[form] = true
					requireValid(t, cut)
				}
			}
		}
	}
	require.Greater(t, len(checked), 5)
}

func TestEveryFormulationAndRelaxationWithRoundsHasATrace(t *testing.T) {
	for _, objective := range []model.Objective{model.Interference, model.Order, model.Span, model.MaxFrequency, model.Blocking} {
		in := crowded(3, 2, 0)
		if in.Objective = objective; objective != model.Interference {
			in.Network = crowded(3, 4, 0).Network
		}
		for _, c := range solve.Candidates(objective) {
			if c.Relaxation == solve.Lagrange {
				continue
			}
			var b *solve.BoundResult
			rounds := traced(t, solve.Settings{Formulation: c.Formulation, NoPresolve: true}, func(s solve.Settings) (err error) {
				b, err = solve.Bound(t.Context(), in, c.Relaxation, s)
				return err
			})
			last := rounds[len(rounds)-1]
			require.InDelta(t, in.CostUnits().Convert(b.Bound), last.Bound, 1e-9, c.Name)
			require.Equal(t, [2]any{b.Stopped, b.Stats.Rounds}, [2]any{last.Stopped, last.Round}, c.Name)
			require.NotEmpty(t, len(last.Point)+len(last.Whole), c.Name)
		}
	}
	traced(t, solve.Settings{Formulation: formulations.Compact{}}, func(s solve.Settings) error {
		_, err := solve.Solve(t.Context(), crowded(4, 2, 0), s)
		return err
	})
}

func TestTheFrozenTraceOpens(t *testing.T) {
	text, err := os.ReadFile("testdata/trace-1.jsonl")
	require.NoError(t, err)
	rounds := readTrace(t, text)
	require.Len(t, rounds, 2)
	require.Equal(t, [3]any{0.0, "triangle", solve.StopClosure}, [3]any{rounds[0].Bound, rounds[0].Cuts[0].Family, rounds[1].Stopped})
	require.InDelta(t, 0.5, violationAt(rounds[0], rounds[0].Cuts[0]), 1e-9)
	requireValid(t, rounds[0].Cuts[0])

	for bad, want := range map[string]string{`{"version":2}`: "version 2", `{"round":1}`: `no "version"`, `{"version":1,"cu`: "no whole line"} {
		var last error
		for _, last = range solve.ReadTrace(strings.NewReader(string(text)+bad), "t.jsonl") {
			continue
		}
		require.ErrorContains(t, last, "t.jsonl:3")
		require.ErrorContains(t, last, want)
	}
}
