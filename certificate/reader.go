package certificate

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/freqcut/freqcut/model"
)

// The codes of the steps. From firstMove on, a code is firstMove + 4 × (an arc or a vertex) + one of the moves.
const (
	stepEnd = iota
	stepMerge
	stepGroup
	stepDrop
	stepFold
	stepEliminate
	stepPart
	stepStage
	stepSettle
	stepDive
	stepRewind
	stepRaise
	stepFinish
	stepClose
	stepPostpone
	stepBranch
	stepTarget
	stepSurvey
	stepSolve
	stepKeep
	stepLeaf
	stepCut
	stepDual
	stepShare
	stepProbe

	firstMove = 32
)

const (
	moveProject = iota
	movePull
	moveNormalise
	movePrune
)

// ruleName returns the name that the format's page has for a step.
func ruleName(code int64) string {
	names := []string{
		"end", "merge", "group", "drop", "fold", "eliminate", "part", "stage", "settle", "dive", "rewind", "raise", "finish",
		"close", "postpone", "branch", "target", "survey", "solve", "keep", "leaf", "cut", "dual", "share", "probe",
	}
	switch {
	case code < 0:
		return "header"
	case code >= firstMove:
		return []string{"project", "pull", "normalise", "prune"}[code%4]
	case code < int64(len(names)):
		return names[code]
	}
	return "unknown"
}

// huge is above the magnitude of every number that is read or worked out, so no two of them add up to a wrong one.
const huge = 1 << 62

// reader takes numbers from a certificate. Whatever fails ends the check by a panic with a stop, which
// [Verify] turns into its error. So the code after a call of require may rely on the condition.
type reader struct {
	ctx    context.Context
	source *bufio.Reader
	// offset counts the bytes read. The present step is the steps-th, has that code, and began at start.
	offset, steps, code, start int64
	// work counts about the costs looked at since ctx was last asked.
	work int
}

type stop struct{ err error }

func (r *reader) require(condition bool, reason string) {
	if !condition {
		r.fail(reason)
	}
}

func (r *reader) fail(reason string) {
	panic(stop{&Error{Step: r.steps, Offset: r.start, Rule: ruleName(r.code), Reason: reason}})
}

// atLeast requires that what the checker has worked out reaches what the file claims.
func (r *reader) atLeast(proved, claimed int64, reason string) {
	if proved < claimed {
		r.fail(fmt.Sprintf("%s: %d is less than %d", reason, proved, claimed))
	}
}

// spend notes work, and stops the check if its context has ended.
func (r *reader) spend(work int) {
	if r.work += work; r.work > 1<<20 {
		if r.work = 0; r.ctx.Err() != nil {
			panic(stop{r.ctx.Err()})
		}
	}
}

// next returns the next byte, and false at the end of the file.
func (r *reader) next() (byte, bool) {
	b, err := r.source.ReadByte()
	if err == nil {
		r.offset++
	} else if !errors.Is(err, io.EOF) {
		panic(stop{err})
	}
	return b, err == nil
}

// natural reads a number from 0 up: seven bits to a byte, the lowest first, with the top bit set on all but the last.
func (r *reader) natural() int64 {
	var n int64
	for shift := 0; ; shift += 7 {
		b, found := r.next()
		r.require(found, "the file ends too early")
		r.require(shift < 56 || b < huge>>56, "a number is too long")
		if n |= int64(b&0x7f) << shift; b < 0x80 {
			return n
		}
	}
}

// integer reads a number with a sign: 0, −1, 1, −2, … are written as 0, 1, 2, 3, ….
func (r *reader) integer() int64 {
	n := r.natural()
	return n>>1 ^ -(n & 1)
}

// below reads a number in [0, limit).
func (r *reader) below(limit int) int { return r.index(r.natural(), limit) }

func (r *reader) index(n int64, limit int) int {
	r.require(n < int64(limit), "a number is out of range")
	return int(n)
}

// count reads a number in [1, most].
func (r *reader) count(most int) int {
	n := r.below(most + 1)
	r.require(n > 0, "a count is zero")
	return n
}

// step begins the next step and returns its code.
func (r *reader) step() int64 {
	r.spend(64)
	r.steps, r.start, r.code = r.steps+1, r.offset, firstMove-1
	r.code = r.natural()
	return r.code
}

func (r *reader) misplaced() { r.fail("this step cannot stand here") }

// add returns a + b. A sum that wraps is out of range too, since both are within it.
func (r *reader) add(a, b int64) int64 {
	r.require(-huge < a+b && a+b < huge, "a sum overflows")
	return a + b
}

// times returns a × b, for a ≥ 0.
func (r *reader) times(a, b int64) int64 {
	r.require(b == 0 || a <= (huge-1)/max(b, -b), "a product overflows")
	return a * b
}

// maxCells limits the pairs of values in one table, and in all the tables of a stage.
const maxCells = 1 << 29

// room requires that so many costs may be stored, and returns their number.
func (r *reader) room(cells int64) int {
	r.require(cells <= maxCells, "the tables are too large")
	return int(cells)
}

const forbidden = model.Forbidden
