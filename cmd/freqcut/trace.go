package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/solve"
)

// registerRounds adds the flags that end the rounds of cuts.
func registerRounds(cmd *cobra.Command, settings *solve.Settings) {
	cmd.Flags().Var((*roundLimit)(&settings.Rounds), "rounds", "stop the cuts at the root after this many rounds")
	cmd.Flags().BoolVar(&settings.Closure, "closure", false, "go on with the cuts at the root until exact separation finds none, so that the seed does not matter")
}

// roundLimit is a flag for Settings.Rounds, in which no round at all is a negative number.
type roundLimit int

func (r *roundLimit) Set(text string) error {
	rounds, err := strconv.Atoi(text)
	if err != nil || rounds < 0 {
		return errors.New("write a whole number from 0")
	}
	if *r = roundLimit(rounds); rounds == 0 {
		*r = -1
	}
	return nil
}

func (r *roundLimit) String() string {
	if *r == 0 {
		return ""
	}
	return strconv.Itoa(max(int(*r), 0))
}

func (*roundLimit) Type() string { return "int" }

// traceFile is the flag --trace. Unlike other files, a trace grows line by line, so that it can be watched. It is
// made only with its first line, so a command that is refused leaves an earlier trace as it was.
type traceFile struct {
	path   string
	file   *os.File
	writer *solve.TraceWriter
	err    error
}

func (t *traceFile) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&t.path, "trace", "", "write each round of cuts, with its bound and point, as a line of this JSON Lines `file`")
}

// attach makes the settings write the trace, if there is to be one. The others are files that it must not replace.
func (t *traceFile) attach(settings *solve.Settings, others ...string) error {
	if t.path != "" {
		settings.Trace = t.write
	}
	return checkOwnFile("trace", t.path, others...)
}

func (t *traceFile) open() bool {
	if t.file == nil && t.err == nil {
		t.file, t.err = os.Create(t.path)
		t.writer = solve.NewTraceWriter(t.file)
	}
	return t.err == nil
}

func (t *traceFile) write(round solve.Round) {
	if t.open() {
		t.writer.Write(round)
	}
}

// emptyNote returns a note if a trace was asked for and has no line.
func (t *traceFile) emptyNote(presolved bool) []string {
	const note = "the trace is empty, because the run ended before its first round of cuts"
	switch {
	case t.path == "" || t.writer != nil:
		return nil
	case presolved:
		return []string{note + "; --no-presolve leaves the whole instance to the cuts"}
	}
	return []string{note}
}

// close ends the trace. After a run that gave an answer, there is a file even if it has no line.
func (t *traceFile) close(answered bool) error {
	if t.path == "" || t.writer == nil && !answered {
		return nil
	}
	if t.open() {
		t.err = errors.Join(t.writer.Err(), t.file.Close())
	}
	if t.err != nil {
		return fmt.Errorf("cannot write %s: %w", t.path, t.err)
	}
	return nil
}
