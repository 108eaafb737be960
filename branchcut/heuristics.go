package branchcut

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/freqcut/freqcut/lp"
)

// scheduled is a heuristic's record and its turn: each failure lengthens its wait.
type scheduled struct {
	PluginStats
	heuristic  Heuristic
	next, wait int // in nodes
}

func (h *scheduled) count(v verdict) {
	h.Found++
	if v.improved {
		h.Applied++
	}
}

// run times a call, and sets the next turn by whether it found a better solution.
func (h *scheduled) run(nodes int, call func() error) error {
	start, applied := time.Now(), h.Applied
	err := call()
	h.Time += time.Since(start)
	h.Calls++
	if h.wait = min(h.wait+h.wait/4+1, 100); h.Applied > applied || nodes == 1 {
		h.wait = 1
	}
	h.next = nodes + h.wait
	return err
}

func (s *search) runHeuristics(ctx context.Context, view *Node) error {
	for _, h := range s.heuristics {
		if view.Depth > 0 && s.stats.Nodes < h.next || ctx.Err() != nil {
			continue
		}
		if err := h.run(s.stats.Nodes, func() error {
			x := h.heuristic.Search(ctx, view)
			if x == nil {
				return nil
			}
			verdict, err := s.submit(ctx, x)
			h.count(verdict)
			return err
		}); err != nil {
			return err
		}
	}
	s.poll()
	return nil
}

// rounding moves each integer column in a direction that no row objects to, or else to the nearest integer.
type rounding struct {
	integers             []int
	lockedUp, lockedDown []bool
	x                    []float64
}

func newRounding(m *lp.Model, integers []int) *rounding {
	n := len(m.Columns)
	r := &rounding{integers: integers, lockedUp: make([]bool, n), lockedDown: make([]bool, n), x: make([]float64, n)}
	for _, row := range m.Rows {
		for _, t := range row.Terms {
			up, down := !math.IsInf(row.Upper, 1), !math.IsInf(row.Lower, -1)
			if t.Coef < 0 {
				up, down = down, up
			}
			r.lockedUp[t.Var], r.lockedDown[t.Var] = r.lockedUp[t.Var] || up, r.lockedDown[t.Var] || down
		}
	}
	return r
}

func (*rounding) Name() string { return "simple rounding" }

func (r *rounding) Search(_ context.Context, node *Node) []float64 {
	copy(r.x, node.X)
	for _, j := range r.integers {
		switch x := r.x[j]; {
		case !fractional(x) || r.lockedUp[j] == r.lockedDown[j]:
			r.x[j] = math.Round(x)
		case r.lockedUp[j]:
			r.x[j] = math.Floor(x)
		default:
			r.x[j] = math.Ceil(x)
		}
	}
	return r.x
}

// maybeDive dives when it is its turn, within a tenth of the nodes' pivots. A problem's own heuristics
// are far cheaper, so it leaves the field to them once there is a solution.
func (s *search) maybeDive(ctx context.Context, n *node) error {
	budget := 1000 + s.nodeIterations/10 - s.diveIterations
	if s.stats.Nodes < s.diving.next || budget <= 0 || len(s.Heuristics) > 0 && s.upper.finite() {
		return nil
	}
	defer s.domain.undo(len(s.domain.trail))
	return s.diving.run(s.stats.Nodes, func() error { return s.dive(ctx, s.diveIterations+max(budget, 100), n.depth%2 == 0) })
}

// dive rounds one column after another and solves again, until the LP's point is integral or hopeless or
// the pivots of all dives reach the limit. Rounding up suits models that select; nearest suits others.
func (s *search) dive(ctx context.Context, limit int, upwards bool) error {
	for s.diveIterations < limit {
		sides := s.diveStep(upwards)
		if sides == nil {
			verdict, err := s.submit(ctx, s.lp.x)
			s.diving.count(verdict)
			if err != nil {
				return err
			}
			if added, err := s.apply(verdict.violated); err != nil || len(added) == 0 {
				return err
			}
			sides = [][]lp.Bounds{nil}
		}
		if alive, err := s.diveInto(ctx, sides, limit); err != nil || !alive {
			return err
		}
	}
	return nil
}

// diveStep returns the preferred rounding of the column that is closest to it, and then the other. It
// returns nil for an integral point.
func (s *search) diveStep(upwards bool) [][]lp.Bounds {
	column, least := -1, math.Inf(1)
	target := func(x float64) float64 {
		if upwards {
			return math.Ceil(x)
		}
		return math.Round(x)
	}
	for _, j := range s.integers {
		if x := s.lp.x[j]; fractional(x) && math.Abs(target(x)-x) < least {
			column, least = j, math.Abs(target(x)-x)
		}
	}
	if column < 0 {
		return nil
	}
	x := s.lp.x[column]
	up := []lp.Bounds{{Index: column, Lower: math.Ceil(x), Upper: math.Inf(1)}}
	down := []lp.Bounds{{Index: column, Lower: math.Inf(-1), Upper: math.Floor(x)}}
	if target(x) > x {
		return [][]lp.Bounds{up, down}
	}
	return [][]lp.Bounds{down, up}
}

// diveInto moves the domain to the first side whose LP leaves hope, and reports whether there is one.
func (s *search) diveInto(ctx context.Context, sides [][]lp.Bounds, limit int) (bool, error) {
	mark := len(s.domain.trail)
	for _, side := range sides {
		if s.domain.restrict(side...) {
			out, err := s.solveLP(ctx, max(limit-s.diveIterations, 1))
			if err != nil || ctx.Err() != nil {
				return false, cmp.Or(err, errStopped)
			}
			s.diveIterations += out.iterations + 1
			if out.status == lp.Optimal && !s.hopeless(out.bound) {
				return true, nil
			}
		}
		s.domain.undo(mark)
	}
	return false, nil
}
