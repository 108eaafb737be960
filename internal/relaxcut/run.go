package relaxcut

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

const (
	// sweepsPerRound balances the time of the ascent with that of the families.
	sweepsPerRound = 12
	// supportFloor is the share of a vertex's largest weight below which the families do not see a value.
	supportFloor = 0.1
)

// Settings has what [Run] needs from its caller.
type Settings struct {
	// Cuts are sparse inequalities to start with.
	Cuts []separation.Inequality
	// Families is the number of families of cuts. Each joins in when those before it no longer move the bound.
	Families int
	// Separate returns at most limit sparse inequalities of a family. The point satisfies (3.3) only roughly.
	Separate func(ctx context.Context, family int, y, z [][]float64, limit int) ([]separation.Inequality, error)
	// Round looks for a good assignment near a point, and offers it.
	Round func(ctx context.Context, y, z [][]float64)
	// OnRound is called after each round.
	OnRound func(Round)
}

// Round describes the state after a round of ascent.
type Round struct {
	// Bound is the best so far, not rounded up.
	Bound float64
	// Applied counts the cuts of each family that were new in this round.
	Applied []int
	// Sweeps counts the sweeps so far. Cells and Cuts give the size of what they worked on.
	Sweeps, Cells, Cuts int
}

// Result is what is left to do after [Run].
type Result struct {
	// Cuts has the inequalities that the bound rests on.
	Cuts []separation.Inequality
	// Problem has the values and pairs that an assignment below the incumbent's cost may still use. It is
	// nil if the incumbent is closed or Run has failed. Its value i of v is the original Values[v][i].
	Problem *model.Problem
	Values  [][]int
}

type search struct {
	Settings
	*core
	best  *model.Incumbent
	y, z  [][]float64
	state Round
	// resting marks the families that sit out the next round.
	resting []bool
}

// Run raises the bound of best until it is closed or the cuts stop paying. If ctx ends first, it returns
// ctx.Err(). The result is never nil.
func Run(ctx context.Context, best *model.Incumbent, settings Settings) (*Result, error) {
	s := &search{Settings: settings, core: newCore(newDual(best.Problem())), best: best, resting: make([]bool, settings.Families)}
	for _, q := range settings.Cuts {
		s.add(q)
	}
	err := cmp.Or(s.anneal(ctx), ctx.Err())
	result := &Result{}
	for _, c := range s.cuts {
		if c.mu > 0 {
			result.Cuts = append(result.Cuts, c.Inequality)
		}
	}
	if err != nil || best.Closed() {
		return result, err
	}
	for _, values := range s.alive {
		result.Values = append(result.Values, values)
	}
	result.Problem, err = s.remainder()
	return result, err
}

// cutoff returns a cost that every assignment of interest is below.
func (s *search) cutoff() model.Cost { return min(s.best.Cost(), s.problem.MaxCost()+1) }

// gap returns how far the best bound is from the cutoff.
func (s *search) gap() float64 { return float64(s.cutoff()) - s.state.Bound }

// certify evaluates the multipliers, raises the bound and prunes. It reports whether there is work left.
func (s *search) certify(ctx context.Context) bool {
	if !s.evaluate(ctx) {
		return false
	}
	cutoff := s.cutoff()
	if s.bound() < float64(cutoff) {
		s.prune(cutoff)
	}
	s.state.Bound = max(s.state.Bound, min(s.bound(), float64(cutoff)))
	if bound := model.Cost(math.Ceil(min(max(s.bound(), 0), float64(model.Forbidden)))); bound < cutoff {
		s.best.Raise(bound)
	} else {
		s.best.Raise(model.Forbidden) // Nothing is below the cutoff, and the incumbent's cost has not risen since.
	}
	return !s.best.Closed()
}

// anneal takes turns between ascent, certification and separation, while the temperature falls.
func (s *search) anneal(ctx context.Context) error {
	if !s.certify(ctx) {
		return nil
	}
	s.y, s.z = zerosLike(s.vertex), zerosLike(s.edge)
	plan := newSchedule(float64(s.cutoff()-s.best.Bound()), len(s.edge), s.Families)
	for momentum := 0; ; {
		s.choose(ctx, plan.temperature, plan.width)
		after, gain := s.ascend(ctx, sweepsPerRound, &momentum)
		s.state.Sweeps += sweepsPerRound
		s.state.Cells, s.state.Cuts = len(s.cost), len(s.cuts)
		if ctx.Err() != nil || !(math.Abs(gain) < dead) {
			return ctx.Err()
		}
		s.point(s.y, s.z, supportFloor)
		s.Round(ctx, s.y, s.z)
		open := s.certify(ctx)
		s.OnRound(s.state)
		if !open || !plan.advance(outcome{gain, after.blur, after.sharp - s.sum, s.gap(), len(s.cost), len(s.cuts)}) {
			return nil
		}
		s.cuts = slices.DeleteFunc(s.cuts, func(c *cut) bool { return c.mu == 0 })
		if err := s.separate(ctx, plan.active); err != nil {
			return err
		}
	}
}

func zerosLike(tables [][]float64) [][]float64 {
	zeros := make([][]float64, len(tables))
	for i := range zeros {
		zeros[i] = make([]float64, len(tables[i]))
	}
	return zeros
}

// separate adds the cuts of the first families. One that found few of them sits out the next round.
func (s *search) separate(ctx context.Context, families int) error {
	limit := max(100, 2*len(s.edge))
	s.state.Applied = make([]int, s.Families)
	for family := range families {
		if s.resting[family] {
			s.resting[family] = false
			continue
		}
		cuts, err := s.Separate(ctx, family, s.y, s.z, limit)
		if err != nil {
			return err
		}
		for _, q := range cuts {
			s.add(q)
		}
		s.state.Applied[family], s.resting[family] = len(cuts), 7*len(cuts) < min(limit, len(s.cuts))
	}
	return nil
}
