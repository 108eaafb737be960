package discover

import (
	"context"
	"errors"
	"math"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/lp"
)

const (
	// The linear programs count as slow beyond so many pairs of values, or so many pivots for each row of the model
	// before the stall or after it. A small model gets minPivots.
	maxPairs, pivotsPerRow, minPivots = 50_000, 6, 15_000
	// chosenPatience and classPatience are the rounds in a row that may leave the bound almost unmoved, before
	// and after the stall.
	chosenPatience, classPatience = 8, 40
)

var errSlow = errors.New("the linear programs are slow")

// simplexRounds runs the rounds on linear programs. If there is another way to go on, it gives up with errSlow.
func (r *run) simplexRounds(ctx context.Context, mayGiveUp bool) error {
	pairs := 0
	for _, e := range r.problem.Edges() {
		pairs += r.problem.Size(e.U) * r.problem.Size(e.V)
	}
	if mayGiveUp && pairs > maxPairs {
		return errSlow
	}
	standard, err := formulations.NewStandard(ctx, r.problem)
	if err != nil {
		return err
	}
	s := &separator{run: r, standard: standard, allowed: math.MaxInt, byName: map[string]*class{}, duals: map[*class]float64{}}
	if mayGiveUp {
		s.allowed = max(pivotsPerRow*len(standard.Model.Rows), minPivots)
	}
	result, err := branchcut.Solve(ctx, standard.Model, r.Engine, branchcut.Settings{
		RootOnly: true, Closure: true, Separators: [][]branchcut.Separator{{s}},
		OnProgress: func(p branchcut.Progress) { s.bound, s.pivots = p.Bound, p.Iterations },
		OnSolution: func(x []float64, _ branchcut.Value) { r.best.Offer(standard.Assignment(x)) },
		OnGain: func(row lp.Row, gain float64) {
			if c := s.byName[row.Name]; c != nil {
				s.duals[c] += gain
			}
		},
	})
	if err != nil {
		return err
	}
	if result.Stats.LinearKnown {
		r.Linear = max(result.Relaxation, 0)
	}
	r.weigh(s.duals)
	r.raise(result.RootBound)
	return nil
}

// separator is the rounds as branchcut sees them: one family, whose rows are named after their classes.
type separator struct {
	*run
	standard *formulations.Standard
	byName   map[string]*class
	// bound is that of the last linear program, and duals has the classes' parts in its gain.
	bound float64
	duals map[*class]float64
	// The pivots so far may pass those at the stall by allowed.
	pivots, pivotsAtStall, allowed int
	// idle counts the rounds in a row that have left the bound almost unmoved, and slow those that have closed
	// little of the gap since the last search on subgraphs.
	idle, slow int
}

func (*separator) Name() string { return "discover" }

func (s *separator) Separate(ctx context.Context, node *branchcut.Node) ([]lp.Row, error) {
	s.review(node.Round)
	// A bound that only rounds up to the plan still has facets to show.
	if s.proved() && s.gap() < 1e-6+1e-11*s.Bound || s.stalled && s.idle >= classPatience {
		return nil, nil
	}
	if s.pivots-s.pivotsAtStall > s.allowed {
		return nil, errSlow
	}
	cuts, err := s.cuts(ctx, node.X)
	if err != nil {
		return nil, err
	}
	rows, weights := make([]lp.Row, len(cuts)), map[*class]float64{}
	for i, q := range cuts {
		if rows[i], err = s.standard.Row(q.Inequality); err != nil {
			return nil, err
		}
		if q.class != nil {
			rows[i].Name = q.class.Inequality.Name
			s.byName[rows[i].Name] = q.class
			weights[q.class] += q.violation // These decide only if no dual value does.
		}
	}
	s.weigh(weights)
	s.endRound()
	return rows, nil
}

// review books the last linear program.
func (s *separator) review(round int) {
	s.weigh(s.duals)
	s.duals = map[*class]float64{}
	gain := s.raise(s.bound)
	if round == 0 {
		s.Linear = s.Bound
		return
	}
	if s.idle++; gain > 1e-3*s.gap() {
		s.idle = 0
	}
	if s.slow++; gain > 0.05*s.gap() {
		s.slow = 0
	}
}

func (s *separator) cuts(ctx context.Context, x []float64) ([]cut, error) {
	point, err := s.space.Point(s.standard.Values(x))
	if err != nil {
		return nil, err
	}
	cuts, err := s.chosenCuts(ctx, point)
	if err != nil || !s.stalled && len(cuts) > 0 && s.idle < chosenPatience {
		return cuts, err
	}
	explore := s.slow >= 3 || !s.stalled && len(s.classes) == 0
	if !s.stalled {
		s.stall()
		s.idle, s.pivotsAtStall = 0, s.pivots
	}
	if explore {
		s.slow = 0
	}
	more, err := s.classCuts(ctx, point, explore, len(cuts) == 0)
	return append(cuts, more...), err
}
