package sdp

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// firstRank is the number of columns that R starts with.
	firstRank = 12
	// stepLimit is the number of gradients after which a step updates the multipliers anyway.
	stepLimit = 150
)

// Solver improves the bound of a program step by step.
type Solver struct {
	// Bound is valid at all times.
	Bound float64
	// Estimate is what the relaxation's value seems to be at most, by the last point.
	Estimate float64
	// Evaluations counts the gradients computed.
	Evaluations int

	lagrangean
	certifier *certifier
	descent   *descent
	random    *rand.Rand
	// weights has the size of the costs at each variable, and residuals each row's violation at the last step.
	weights, residuals []float64
	stalls             int
	lastSlack          float64
}

// NewSolver returns a solver for a program, which it keeps. Rows may be appended to that between steps.
func NewSolver(p *Program, seed uint64) *Solver {
	s := &Solver{Estimate: math.Inf(1), random: rand.New(rand.NewPCG(seed, 0)), weights: weights(p)}
	s.certifier = newCertifier(p)
	s.lagrangean = lagrangean{
		Program: p, x: make([]float64, len(p.Entries)), reduced: make([]float64, len(p.Entries)),
		diagonal: make([]float64, p.Size+1), lengths: make([]float64, p.Size+1),
	}
	// No entry exceeds 1 in size.
	s.Bound = p.Constant
	if total := floats.Norm(p.Cost, 1); total > 0 {
		s.Bound -= (total + math.Abs(p.Constant)) * 2
	}
	s.setRank(min(firstRank, p.Size+1), 1)
	return s
}

// weights returns the sum of the costs at each variable, and a little more.
func weights(p *Program) []float64 {
	w := make([]float64, p.Size+1)
	for k, e := range p.Entries {
		w[e.I] += math.Abs(p.Cost[k])
		w[e.J] += math.Abs(p.Cost[k])
	}
	w[0] = 0
	floats.AddConst(max(floats.Sum(w)/float64(len(w))*0.02, 0.01), w)
	return w
}

func (s *Solver) setRank(rank int, size float64) {
	s.widen(rank, size, s.random)
	s.descent, s.stalls = newDescent(len(s.u)), 0
}

// Entries returns the entries of the last point. Do not change them.
func (s *Solver) Entries() []float64 { return s.x }

// Rank returns the number of columns of R.
func (s *Solver) Rank() int { return s.rank }

// admitRows gives new rows a penalty in proportion to the costs at their variables.
func (s *Solver) admitRows() {
	for _, row := range s.Rows[len(s.penalties):] {
		weight, squares := 0.0, 0.0
		for _, t := range row.Terms {
			e := s.Program.Entries[t.Entry]
			if squares += t.Coef * t.Coef; e.I == 0 {
				weight += s.weights[e.J]
			} else {
				weight += min(s.weights[e.I], s.weights[e.J])
			}
		}
		penalty := 1.0
		if squares > 0 {
			penalty = weight / float64(len(row.Terms)) / squares
		}
		s.penalties, s.residuals = append(s.penalties, penalty), append(s.residuals, math.Inf(1))
		s.multipliers, s.updated = append(s.multipliers, 0), append(s.updated, 0)
	}
}

// Step minimises the augmented Lagrangean roughly, updates the multipliers and raises the bound. An error of
// accuracy in the bound is not worth any work.
func (s *Solver) Step(ctx context.Context, accuracy float64) {
	s.admitRows()
	s.evaluate(s.u, s.descent.gradient)
	floor := make([]float64, len(s.weights))
	floats.ScaleTo(floor, 0.01, s.weights)
	s.precondition(floor)
	calls := s.descent.minimise(ctx, s.evaluate, s.u, 0.1, stepLimit)
	s.Evaluations += calls
	bound := s.certifier.bound(ctx, s.updated, s.diagonal, 0.01*accuracy)
	if bound > s.Bound {
		s.Bound = bound
	}
	// The distance to the relaxation's value has two parts: what the violations of the rows are worth, and how
	// far the point is from minimising the plain Lagrangean.
	objective := s.Constant + floats.Dot(s.Cost, s.x)
	plain, worth := objective, 0.0
	for k := range s.Rows {
		residual := s.Rows[k].residual(s.x)
		plain -= s.updated[k] * residual
		worth += math.Abs(s.updated[k] * residual)
		change := s.updated[k] - s.multipliers[k]
		worth += change * change / s.penalties[k]
	}
	s.Estimate = plain + worth
	slack := plain - bound
	s.adaptPenalties(worth, slack, calls >= stepLimit)
	copy(s.multipliers, s.updated)
	s.adaptRank(worth, slack, calls >= stepLimit)
}

// adaptPenalties keeps the two parts of the distance alike. A higher penalty makes the rows hold sooner, and the
// minimisation harder.
func (s *Solver) adaptPenalties(worth, slack float64, exhausted bool) {
	for k := range s.Rows {
		residual := math.Abs(s.updated[k]-s.multipliers[k]) / s.penalties[k]
		switch {
		case (worth > slack || !exhausted && worth > slack*0.05) && residual > 0.5*s.residuals[k] && residual > 1e-9:
			s.penalties[k] *= 1.5
		case exhausted && worth < slack*0.03:
			s.penalties[k] /= 1.5
		}
		s.residuals[k] = residual
	}
}

// adaptRank acts when the point has settled and the bound stays away from it. Then R lacks columns, or it is at a
// saddle point and needs a push.
func (s *Solver) adaptRank(worth, slack float64, exhausted bool) {
	if slack < 0.7*s.lastSlack || slack < 10*worth || s.lastSlack == 0 {
		s.lastSlack, s.stalls = slack, 0
		return
	}
	// Some solution has a rank r with r(r+1)/2 at most the number of constraints.
	enough := min(s.Size+1, int(math.Sqrt(float64(2*(s.Size+len(s.Rows)+1))))+1)
	if s.stalls++; s.stalls < 3 {
		return
	}
	size := min(math.Sqrt(slack/floats.Sum(s.weights)), 0.3)
	if s.rank < enough && s.fullRank() {
		s.setRank(min(s.rank*3/2+1, enough), size)
	} else if !exhausted {
		s.shake(0, size, s.random)
	}
	s.lastSlack = 0
}

// fullRank reports whether R uses all its columns. A local minimum that does not is a global one.
func (s *Solver) fullRank() bool {
	var gram mat.SymDense
	var eigen mat.EigenSym
	gram.SymOuterK(1, mat.NewDense(s.Size+1, s.rank, s.factor).T())
	return eigen.Factorize(&gram, false) && eigen.RawValues()[0] > 1e-3
}
