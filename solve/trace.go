package solve

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"math"
	"time"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/input"
)

// traceVersion is that of the lines of a trace.
const traceVersion = 1

// Round is one line of a trace: a relaxation of the root, and the cuts that were then added to it.
type Round struct {
	// Loop counts the loops of a call from 1, and Round the rounds of cuts before this relaxation from 0.
	Loop, Round int
	// Bound holds for the whole instance. It is in the file's units and not rounded, and infinite if there is no
	// plan or no bound.
	Bound float64
	// Time has passed since the call began.
	Time time.Duration
	// Presolved says that the problem is what presolve left. Smoothed says that the point comes from the smoothed
	// dual, and satisfies the model's equations only roughly.
	Presolved, Smoothed bool
	// Point has the columns whose values are not whole numbers, and Whole the others that are not 0. Both are empty
	// if the relaxation was not solved.
	Point, Whole map[string]float64
	// Cuts is empty in the last round of a loop, and Stopped in all others.
	Cuts    []Cut
	Stopped Stop
}

// Cut is a cut of a [Round].
type Cut = formulations.Cut

func newRound(r formulations.Round, loop int, elapsed time.Duration) Round {
	return Round{
		Loop: loop, Round: r.Number, Bound: r.Bound, Time: elapsed, Smoothed: r.Smoothed,
		Point: r.Point, Whole: r.Whole, Cuts: r.Cuts, Stopped: r.Stopped,
	}
}

// traceLine is the JSON form of a Round. The short keys come first, so that a reader sees them.
type traceLine struct {
	Version   int                `json:"version"`
	Loop      int                `json:"loop"`
	Round     int                `json:"round"`
	Bound     *float64           `json:"bound"`
	Seconds   float64            `json:"seconds"`
	Stopped   Stop               `json:"stopped,omitempty"`
	Presolved bool               `json:"presolved,omitempty"`
	Smoothed  bool               `json:"smoothed,omitempty"`
	Cuts      []Cut              `json:"cuts"`
	Point     map[string]float64 `json:"point"`
	Whole     map[string]float64 `json:"whole"`
}

// TraceWriter writes rounds as JSON Lines. Its method Write is a [Settings].Trace.
type TraceWriter struct {
	encoder *json.Encoder
	err     error
}

// NewTraceWriter returns a writer that gives w each line in one piece, as soon as its round is over.
func NewTraceWriter(w io.Writer) *TraceWriter {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return &TraceWriter{encoder: encoder}
}

// Write writes one line. After an error it writes no more.
func (t *TraceWriter) Write(r Round) {
	if t.err != nil {
		return
	}
	line := traceLine{traceVersion, r.Loop, r.Round, nil, r.Time.Seconds(), r.Stopped, r.Presolved, r.Smoothed, r.Cuts, r.Point, r.Whole}
	if !math.IsInf(r.Bound, 0) && !math.IsNaN(r.Bound) {
		line.Bound = &r.Bound
	}
	if line.Cuts == nil {
		line.Cuts = []Cut{}
	}
	t.err = t.encoder.Encode(line)
}

// Err returns the first error of Write.
func (t *TraceWriter) Err() error { return t.err }

// ReadTrace yields the rounds of a trace, or ends with an error that has the name and the line. A bound that was
// written as null is read as NaN.
func ReadTrace(r io.Reader, name string) iter.Seq2[Round, error] {
	return func(yield func(Round, error) bool) {
		lines := bufio.NewReader(r)
		for number := 1; ; number++ {
			text, end := lines.ReadBytes('\n')
			if end != nil && !errors.Is(end, io.EOF) {
				yield(Round{}, input.Wrap(name, end))
				return
			}
			if len(bytes.TrimSpace(text)) > 0 {
				if round, err := parseRound(text, name, number); !yield(round, err) || err != nil {
					return
				}
			}
			if end != nil {
				return
			}
		}
	}
}

func parseRound(text []byte, name string, number int) (Round, error) {
	var line traceLine
	err := json.Unmarshal(text, &line)
	switch {
	case line.Version > traceVersion:
		return Round{}, input.Errorf(name, number, "the trace has format version %d, and this freqcut reads version %d", line.Version, traceVersion)
	case err != nil:
		return Round{}, input.Errorf(name, number, "this is no whole line of a trace: %w", err)
	case line.Version < 1:
		return Round{}, input.Errorf(name, number, `this is no line of a trace: it has no "version"`)
	}
	round := Round{
		Loop: line.Loop, Round: line.Round, Bound: math.NaN(), Time: time.Duration(math.Round(line.Seconds * float64(time.Second))),
		Presolved: line.Presolved, Smoothed: line.Smoothed, Point: line.Point, Whole: line.Whole, Stopped: line.Stopped,
	}
	if line.Bound != nil {
		round.Bound = *line.Bound
	}
	round.Cuts = append(round.Cuts, line.Cuts...)
	return round, nil
}
