package format

import (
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
	for _, r := range s.relations {
		in.Units.Decimals = max(in.Units.Decimals, r.interference[0].places, r.interference[1].places)
	}
	first, err := s.addCarriers(f, in.Network)
	if err != nil {
		return nil, err
	}
	pairs, err := s.cellPairs(f)
	if err != nil {
		return nil, err
	}
	var total costTotal
	for _, pair := range pairs {
		a, b := pair[0], pair[1]
		line := max(s.relations[pair].line, s.relations[[2]int{b, a}].line)
		rules, fits := s.rules(a, b, in.Units.Decimals)
		for i := range s.cells[a].demand {
			for j := range s.cells[b].demand {
				rule := rules[min(i, 1)][min(j, 1)]
				if !fits || !total.addRule(rule, 1) {
					return nil, f.Errorf(line, costOverflow)
				}
				if len(rule) > 0 && (a != b || i < j) {
					in.Network.Constraints = append(in.Network.Constraints, model.Constraint{From: first[a] + i, To: first[b] + j, Rule: rule})
				}
			}
		}
	}
	return in, nil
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
	values := 0
	for _, cell := range s.cells {
		carriers := max(cell.demand, 1)
		if values += carriers * len(spectrum); values > input.MaxValues {
			return nil, f.Errorf(cell.line, tooManyValues, input.MaxValues)
		}
		if len(n.Transmitters)+carriers > maxVariables {
			return nil, f.Errorf(cell.line, "the cells have more carriers than the limit of %d", maxVariables)
		}
		t := model.Transmitter{ID: cell.id, Demand: min(cell.demand, 1), Channels: spectrum}
		if len(cell.blocked) > 0 {
			t.Channels = slices.DeleteFunc(slices.Clone(spectrum), func(c int) bool { return cell.blocked[c] })
		}
		first = append(first, len(n.Transmitters))
		n.Transmitters = append(n.Transmitters, slices.Repeat([]model.Transmitter{t}, carriers)...)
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

// separation is what the direction from cell a to cell b asks of two carriers of the given kinds.
func (s *scenario) separation(a, b, kindA, kindB int) int {
	r, separation := s.relations[[2]int{a, b}], 0
	switch {
	case a == b:
		return max(s.coCell, s.coSite, 1)
	case r.explicit:
		return r.separation
	case s.cells[a].site == s.cells[b].site:
		separation = s.coSite
	}
	if r.handover {
		separation = max(separation, s.handover[kindA][kindB])
	}
	return separation
}

// rules returns the rule for each kind of carrier in cell a and in cell b, and whether the costs are in range.
func (s *scenario) rules(a, b, places int) (rules [2][2]model.Rule, fits bool) {
	var costs [2]model.Cost // at distance 0 and 1
	for _, pair := range [][2]int{{a, b}, {b, a}} {
		for distance, value := range s.relations[pair].interference {
			cost, fits := value.scaled(places)
			if s.tolerable != nil && s.tolerable.less(value) {
				cost = model.Forbidden
			} else if !fits {
				return rules, false
			}
			costs[distance] = model.Add(costs[distance], cost)
		}
	}
	for kindA := range 2 {
		for kindB := range 2 {
			separation := max(s.separation(a, b, kindA, kindB), s.separation(b, a, kindB, kindA))
			rule := model.Apart(separation, model.Forbidden)
			for distance := separation; distance < len(costs); distance++ {
				if costs[distance] > 0 {
					rule = append(rule, model.AtDistance(distance, costs[distance])...)
				}
			}
			rules[kindA][kindB] = slices.Clip(rule)
		}
	}
	return rules, true
}
