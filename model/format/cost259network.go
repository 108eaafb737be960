package format

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// instance gives each carrier a transmitter under its cell's id, the BCCH first.
func (s *scenario) instance(f *input.File) (*model.Instance, error) {
	in := &model.Instance{Name: s.name, Network: &model.Network{}, Objective: model.Interference}
	if dropped := s.dropInsignificant(); dropped > 0 {
		in.Notes = append(in.Notes, fmt.Sprintf("%d interference values below MINIMAL_SIGNIFICANT_INTERFERENCE count as 0", dropped))
	}
	first, err := s.addCarriers(f, in.Network)
	if err != nil {
		return nil, err
	}
	in.Locations = s.locations()
	pairs, err := s.cellPairs(f)
	if err != nil {
		return nil, err
	}
	var scale costScale
	for _, r := range s.relations {
		scale.need(r.interference[0])
		scale.need(r.interference[1])
	}
	for _, pair := range pairs {
		for distance, values := range s.interference(pair[0], pair[1]) {
			for _, value := range values {
				if !s.intolerable(value) { // A rule has two bands for the adjacent channels.
					scale.count(value, (1+distance)*s.cells[pair[0]].demand*s.cells[pair[1]].demand)
				}
			}
		}
	}
	scale.choose()
	var total costTotal
	for _, pair := range pairs {
		a, b := pair[0], pair[1]
		rules := s.rules(a, b, &scale)
		for i := range s.cells[a].demand {
			for j := range s.cells[b].demand {
				c := model.Constraint{From: first[a] + i, To: first[b] + j, Rule: rules[min(i, 1)][min(j, 1)]}
				if !total.addRule(c.Rule, 1) {
					return nil, f.Errorf(max(s.relations[pair].line, s.relations[[2]int{b, a}].line), costOverflow)
				}
				if len(c.Rule) > 0 && (a != b || i < j) {
					in.Network.Constraints = append(in.Network.Constraints, c)
				}
				if scale.rounds() {
					s.keepNumbers(&scale, c, s.interference(a, b), s.separation(a, b, min(i, 1), min(j, 1)))
				}
			}
		}
		if f.Over(s.cells[a].demand * s.cells[b].demand) {
			return nil, s.source.ctx.Err()
		}
	}
	scale.finish(in)
	return in, nil
}

// interference returns the values of both directions between two cells, on equal and on adjacent channels.
func (s *scenario) interference(a, b int) [2][2]decimal {
	there, back := s.relations[[2]int{a, b}].interference, s.relations[[2]int{b, a}].interference
	return [2][2]decimal{{there[0], back[0]}, {there[1], back[1]}}
}

func (s *scenario) intolerable(value decimal) bool {
	return s.tolerable != nil && s.tolerable.less(value)
}

// keepNumbers records the values that two carriers can pay.
func (s *scenario) keepNumbers(scale *costScale, c model.Constraint, values [2][2]decimal, separation int) {
	for distance := separation; distance < len(values); distance++ {
		for _, value := range values[distance] {
			if !s.intolerable(value) {
				c.Rule = model.AtDistance(distance, scale.cost(value))
				scale.keep(c, value)
			}
		}
	}
}

func (s *scenario) locations() (places map[string][2]float64) {
	for _, cell := range s.cells {
		if len(cell.location) == 2 {
			if places == nil {
				places = map[string][2]float64{}
			}
			places[cell.id] = [2]float64(cell.location)
		}
	}
	return places
}

func (s *scenario) dropInsignificant() (dropped int) {
	for pair, r := range s.relations {
		for k, value := range r.interference {
			if value.digits > 0 && value.less(s.significant) {
				r.interference[k] = decimal{}
				s.relations[pair] = r
				dropped++
			}
		}
	}
	return dropped
}

// addCarriers returns the first transmitter of each cell. A cell without demand keeps one, for its id.
func (s *scenario) addCarriers(f *input.File, n *model.Network) (first []int, err error) {
	spectrum := slices.DeleteFunc(spans{*s.spectrum}.members(), func(c int) bool { return s.blocked[c] })
	values, carriers := 0, 0
	for _, cell := range s.cells {
		if values += max(cell.demand, 1) * len(spectrum); values > input.MaxValues {
			return nil, f.Errorf(cell.line, tooManyValues, input.MaxValues)
		}
		if carriers += max(cell.demand, 1); carriers > maxVariables {
			return nil, f.Errorf(cell.line, "the cells have more carriers than the limit of %d", maxVariables)
		}
	}
	for _, cell := range s.cells {
		t := model.Transmitter{ID: cell.id, Demand: min(cell.demand, 1), Channels: spectrum}
		if len(cell.blocked) > 0 {
			t.Channels = slices.DeleteFunc(slices.Clone(spectrum), func(c int) bool { return cell.blocked[c] })
		}
		first = append(first, len(n.Transmitters))
		n.Transmitters = append(n.Transmitters, slices.Repeat([]model.Transmitter{t}, max(cell.demand, 1))...)
	}
	return first, nil
}

// cellPairs lists the pairs a ≤ b that share a site or a relation, after counting their carriers' pairs.
func (s *scenario) cellPairs(f *input.File) ([][2]int, error) {
	const tooMany = "the carriers make more constraints than the limit of %d"
	sites, carriers, count := map[string][]int{}, map[string]int{}, 0
	for a, cell := range s.cells {
		if cell.demand == 0 {
			continue
		}
		sites[cell.site] = append(sites[cell.site], a)
		carriers[cell.site] += cell.demand
		if count += cell.demand * carriers[cell.site]; count > maxConstraints {
			return nil, f.Errorf(cell.line, tooMany, maxConstraints)
		}
	}
	var pairs [][2]int
	for pair := range s.relations {
		a, b := min(pair[0], pair[1]), max(pair[0], pair[1])
		if _, forward := s.relations[[2]int{a, b}]; s.cells[a].site != s.cells[b].site && (a == pair[0] || !forward) {
			pairs = append(pairs, [2]int{a, b})
			count += s.cells[a].demand * s.cells[b].demand
		}
	}
	if count > maxConstraints {
		return nil, f.Errorf(0, tooMany, maxConstraints)
	}
	if err := s.source.reserve("the constraints", bytesPerConstraint*int64(count)); err != nil {
		return nil, err
	}
	for _, cells := range sites {
		for i, a := range cells {
			for _, b := range cells[i:] {
				pairs = append(pairs, [2]int{a, b})
			}
		}
	}
	slices.SortFunc(pairs, func(p, q [2]int) int { return slices.Compare(p[:], q[:]) })
	return pairs, nil
}

// separation is the distance that a carrier of cell a and one of cell b must keep, with 0 for BCCH and 1 for TCH. An
// explicit one in either direction replaces the co-site and handover separations of both.
func (s *scenario) separation(a, b, kindA, kindB int) (separation int) {
	there, back := s.relations[[2]int{a, b}], s.relations[[2]int{b, a}]
	switch {
	case a == b:
		return cmp.Or(s.cells[a].coCell, max(s.coCell, s.coSite, 1))
	case there.explicit || back.explicit:
		return max(there.separation, back.separation)
	case s.cells[a].site == s.cells[b].site:
		separation = s.coSite
	}
	if there.handover {
		separation = max(separation, s.handover[kindA][kindB])
	}
	if back.handover {
		separation = max(separation, s.handover[kindB][kindA])
	}
	return separation
}

// rules returns the rule for each kind of carrier in cell a and in cell b.
func (s *scenario) rules(a, b int, scale *costScale) (rules [2][2]model.Rule) {
	var costs [2]model.Cost // at distance 0 and 1
	for distance, values := range s.interference(a, b) {
		if s.intolerable(values[0]) || s.intolerable(values[1]) {
			costs[distance] = model.Forbidden
		} else {
			costs[distance] = scale.cost(values[0]) + scale.cost(values[1])
		}
	}
	for kindA := range 2 {
		for kindB := range 2 {
			separation := s.separation(a, b, kindA, kindB)
			rule := model.Apart(separation, model.Forbidden)
			for distance := separation; distance < len(costs); distance++ {
				if costs[distance] > 0 {
					rule = append(rule, model.AtDistance(distance, costs[distance])...)
				}
			}
			rules[kindA][kindB] = slices.Clip(rule)
		}
	}
	return rules
}
