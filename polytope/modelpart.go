package polytope

import (
	"context"
	"math"
	"slices"
)

const (
	maxPartVariables = 100
	maxPartPoints    = 4000
	workPerPoint     = 250
)

// partFinder grows small parts of a model and separates a point from their hulls. Goroutines may share it.
type partFinder struct {
	model   *linearModel
	box     box
	rowsOf  [][]int // by variable
	allowed []bool  // in a row that is found
}

func newPartFinder(ctx context.Context, m *linearModel, variables []string) (*partFinder, error) {
	kept, err := m.choose(variables)
	if err != nil {
		return nil, err
	}
	p := &partFinder{model: m, rowsOf: make([][]int, len(m.names)), allowed: make([]bool, len(m.names))}
	for _, j := range kept {
		p.allowed[j] = true
	}
	for i, r := range m.rows {
		_, terms := r.parts()
		for _, e := range terms {
			p.rowsOf[e.index] = append(p.rowsOf[e.index], i)
		}
	}
	p.box, err = m.box(ctx)
	return p, err
}

// rowWeights says how strongly each row ties its variables at x: short and tight rows do most.
func (p *partFinder) rowWeights(x []float64) []float64 {
	weights := make([]float64, len(p.model.rows))
	for i, r := range p.model.rows {
		_, terms := r.parts()
		if weights[i] = 1 / math.Sqrt(float64(max(len(terms), 1))); scaledSlack(r.terms, x) > tolerance {
			weights[i] /= 4
		}
	}
	return weights
}

// scaledSlack returns the value of a function at x, in units of its largest coefficient.
func scaledSlack(terms point, x []float64) float64 {
	sum, largest := 0.0, 1.0
	for _, e := range terms {
		if sum += e.value.float() * x[e.index]; e.index > 0 {
			largest = max(largest, math.Abs(e.value.float()))
		}
	}
	return sum / largest
}

// growth is what a part makes of the model's equations. The zero value follows them as any other row.
// Which way serves best depends on the model.
type growth int

const (
	// byWholeEquations takes in all variables of each, as one that a part holds only half of says little.
	byWholeEquations growth = iota + 1
	// alongInequalities does not follow them, so that a part can spread over many choices with one value of each.
	alongInequalities
	growths = iota + 1
)

// attempt is one try at a row: from which variable the part grows, and how.
type attempt struct {
	seed   int
	noise  uint64
	growth growth
	points int  // the most that the part may have
	coarse bool // see [partFinder.relaxation]
}

// cutAround grows a part from one variable until its hull cuts off x or it gets too large, so the row that
// it returns is among the shortest.
func (p *partFinder) cutAround(ctx context.Context, a attempt, x, weights []float64) (*MissingRow, *partHull) {
	var part []int
	attraction := map[int]float64{a.seed: 1}
	for size := 3; len(attraction) > 0 && len(part) < maxPartVariables; size = min(len(part)*3/2+1, maxPartVariables) {
		for len(part) < size && len(attraction) > 0 && ctx.Err() == nil {
			joining := []int{mostAttracted(attraction, x, a.noise)}
			if a.growth == byWholeEquations {
				joining = p.tiedTo(joining[0], part)
			}
			for _, j := range joining {
				place, _ := slices.BinarySearch(part, j)
				part = slices.Insert(part, place, j)
				p.attract(attraction, j, part, weights, a.growth)
			}
		}
		h := p.hull(ctx, part, x, a)
		if h == nil && !a.coarse && slices.ContainsFunc(part, p.isGeneral) {
			a.coarse = true
			h = p.hull(ctx, part, x, a)
		}
		if h == nil {
			break
		}
		if row := h.separate(ctx, x); row != nil || h.points > a.points/2 {
			return row, h
		}
	}
	return nil, nil
}

func (p *partFinder) attract(attraction map[int]float64, joined int, part []int, weights []float64, g growth) {
	delete(attraction, joined)
	for _, i := range p.rowsOf[joined] {
		if g == alongInequalities && p.model.rows[i].equation {
			continue
		}
		_, terms := p.model.rows[i].parts()
		for _, e := range terms {
			if _, inside := slices.BinarySearch(part, e.index); !inside {
				attraction[e.index] += weights[i]
			}
		}
	}
}

// mostAttracted prefers variables that are fractional, and then those that are not 0.
func mostAttracted(attraction map[int]float64, x []float64, noise uint64) int {
	best, most := 0, -1.0
	for j, score := range attraction {
		if score *= 0.3 + float64(scramble(scramble(noise)+uint64(j))>>11)/(1<<53); isFractional(x[j]) {
			score *= 8
		} else if math.Abs(x[j]) > tolerance {
			score *= 4
		}
		if score > most || score == most && j < best {
			best, most = j, score
		}
	}
	return best
}

// tiedTo returns the variables outside the part that equations tie to one, or that one if they are too many.
func (p *partFinder) tiedTo(first int, part []int) []int {
	tied := []int{first}
	for k := 0; k < len(tied); k++ {
		for _, i := range p.rowsOf[tied[k]] {
			if !p.model.rows[i].equation {
				continue
			}
			_, terms := p.model.rows[i].parts()
			for _, e := range terms {
				if _, inside := slices.BinarySearch(part, e.index); !inside && !slices.Contains(tied, e.index) {
					if tied = append(tied, e.index); len(part)+len(tied) > maxPartVariables {
						return tied[:1]
					}
				}
			}
		}
	}
	return tied
}

// isGeneral reports whether a variable is an integer with more than two values.
func (p *partFinder) isGeneral(j int) bool {
	return p.model.integral[j] && (!p.box.bounded(j) || p.box.upper[j]-p.box.lower[j] > 1)
}

// relaxation returns the model of a part: every solution of the whole is one of it. An integer without
// bounds becomes continuous. In a coarse part all general ones do, which leaves only the ends of a range in
// place of each value.
func (p *partFinder) relaxation(part []int, coarse bool) *linearModel {
	m := &linearModel{names: []string{""}, integral: []bool{true}}
	var touched []int
	for k, j := range part {
		listed := p.box.bounded(j) && (!coarse || !p.isGeneral(j))
		m.names, m.integral = append(m.names, p.model.names[j]), append(m.integral, p.model.integral[j] && listed)
		for _, sign := range []int{-1, 1} {
			if bound, finite := p.box.best(j, sign); finite {
				m.rows = append(m.rows, constraint{terms: point{{0, whole(int64(sign) * bound)}, {k + 1, whole(int64(-sign))}}})
			}
		}
		touched = append(touched, p.rowsOf[j]...)
	}
	slices.Sort(touched)
	for _, i := range slices.Compact(touched) {
		for _, half := range halves(p.model.rows[i : i+1]) {
			if terms := p.restrict(half, part); terms != nil {
				m.rows = append(m.rows, constraint{terms: terms})
			}
		}
	}
	return m
}

// restrict puts the most favourable bound for each variable of an inequality that is outside the part. It
// returns nil if the part's own bounds imply what is left.
func (p *partFinder) restrict(r constraint, part []int) point {
	constant, terms := r.parts()
	inside, binding := point{{}}, false
	var least integer
	for _, e := range terms {
		if k, found := slices.BinarySearch(part, e.index); found {
			bound, finite := p.box.best(e.index, -e.value.sign())
			inside, binding, least = append(inside, entry{k + 1, e.value}), binding || !finite, least.add(e.value.mul(whole(bound)))
			continue
		}
		bound, finite := p.box.best(e.index, e.value.sign())
		if !finite {
			return nil
		}
		constant = constant.add(e.value.mul(whole(bound)))
	}
	if inside[0].value = constant; !binding && least.add(constant).sign() >= 0 {
		return nil
	}
	return inside
}
