package format

import (
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// penalty returns Forbidden for a hard rule, and for a soft one 0 and its number.
func (b *networkBuilder) penalty(r *record) (model.Cost, decimal) {
	if isHard(r) {
		return model.Forbidden, decimal{}
	}
	return 0, b.decimal(r, "penalty")
}

func (b *networkBuilder) statePenalty(r *record) {
	c, set := model.Constraint{From: b.transmitter(r, "id"), To: -1}, b.channelSet(r, "channels")
	cost, number := b.penalty(r)
	if r.text("channels") == "" || r.text("penalty") == "" {
		b.failf(r, `a channel penalty needs "channels" and a "penalty", which may be "hard"`)
	}
	if len(set) > 0 && set.without(b.listOf[c.From].set).size() == set.size() {
		b.notef(r, "the penalty has no effect, since %s may use none of these channels", input.Quote(r.text("id")))
	}
	for _, s := range set {
		c.Rule = append(c.Rule, model.Band{Low: s.low, High: s.high, Cost: cost})
	}
	b.rules = append(b.rules, statedRule{c, number, r})
}

func (b *networkBuilder) stateConstraint(r *record) {
	cost, number := b.penalty(r)
	c := model.Constraint{From: b.transmitter(r, "from"), To: b.transmitter(r, "to"), Rule: b.rule(r, cost)}
	if b.bands += len(c.Rule); b.bands > maxConstraints {
		b.failf(r, "the constraints have more ranges than the limit of %d", maxConstraints)
	}
	b.rules = append(b.rules, statedRule{c, number, r})
}

func (b *networkBuilder) rule(r *record, cost model.Cost) model.Rule {
	kinds := slices.DeleteFunc([]string{"separation", "distance", "forbidden", "difference"}, func(name string) bool { return r.text(name) == "" })
	if len(kinds) != 1 {
		b.failf(r, "a constraint needs exactly one of separation, distance, forbidden and difference")
		return nil
	}
	var rule model.Rule
	switch kind := kinds[0]; kind {
	case "separation":
		return model.Apart(b.whole(r, kind, 0, model.Far+1), cost)
	case "distance":
		return model.Exactly(b.whole(r, kind, 0, model.Far-1), cost)
	case "forbidden":
		for _, s := range b.set(r, kind, 0, model.Far) {
			if s.low == 0 {
				rule = model.Apart(s.high+1, cost)
			} else {
				rule = append(rule, model.Band{Low: -s.high, High: -s.low, Cost: cost}, model.Band{Low: s.low, High: s.high, Cost: cost})
			}
		}
	default:
		for _, s := range b.set(r, kind, -model.Far, model.Far) {
			rule = append(rule, model.Band{Low: s.low, High: s.high, Cost: cost})
		}
	}
	return rule
}

// eachChannel visits the indexes of the transmitter's channels that a penalty applies to.
func (b *networkBuilder) eachChannel(rule statedRule, visit func(int)) {
	channels := b.network.Transmitters[rule.From].Channels
	for _, band := range rule.Rule {
		for i, _ := slices.BinarySearch(channels, band.Low); i < len(channels) && channels[i] <= band.High && !b.source.file.Over(1); i++ {
			visit(i)
		}
	}
}

func (b *networkBuilder) pairs(c model.Constraint) int {
	return b.network.Transmitters[c.From].Demand * b.network.Transmitters[c.To].Demand
}

// chooseScale adds up the largest penalties as [model.Network.Validate] does.
func (b *networkBuilder) chooseScale() {
	penalties := make([][]float64, len(b.network.Transmitters))
	for _, rule := range b.rules {
		if b.scale.need(rule.number); rule.To >= 0 {
			b.scale.count(rule.number, len(rule.Rule)*b.pairs(rule.Constraint))
			continue
		}
		if penalties[rule.From] == nil {
			penalties[rule.From] = make([]float64, 1+len(b.network.Transmitters[rule.From].Channels))
		}
		size := rule.number.size()
		b.eachChannel(rule, func(i int) { penalties[rule.From][i] += size })
	}
	for t, sizes := range penalties {
		if sizes != nil {
			b.scale.total += slices.Max(sizes) * float64(max(b.network.Transmitters[t].Demand, 1))
		}
	}
	b.scale.choose()
}

func (b *networkBuilder) addRules() {
	largest := make([]model.Cost, len(b.network.Transmitters))
	b.network.Constraints = slices.Grow(b.network.Constraints, len(b.tables[constraintsTable]))
	for _, rule := range b.rules {
		cost := model.Forbidden
		if !isHard(rule.record) {
			cost = b.scale.cost(rule.number)
		}
		for i := range rule.Rule {
			rule.Rule[i].Cost = cost
		}
		b.scale.keep(rule.Constraint, rule.number)
		fits := cost == model.Forbidden || cost <= model.MaxTotal
		if t := &b.network.Transmitters[rule.From]; rule.To < 0 {
			if t.Penalties == nil {
				t.Penalties = make([]model.Cost, len(t.Channels))
			}
			before := largest[rule.From]
			b.eachChannel(rule, func(i int) {
				if t.Penalties[i] = model.Add(t.Penalties[i], cost); t.Penalties[i] != model.Forbidden {
					largest[rule.From] = max(largest[rule.From], t.Penalties[i])
				}
			})
			fits = fits && b.total.add(largest[rule.From]-before, max(t.Demand, 1))
		} else if len(rule.Rule) > 0 {
			fits = fits && b.total.addRule(rule.Rule, b.pairs(rule.Constraint))
			b.network.Constraints = append(b.network.Constraints, rule.Constraint)
		}
		if !fits {
			b.failf(rule.record, costOverflow)
			return
		}
	}
}

func largestPenalty(penalties []model.Cost) (largest model.Cost) {
	for _, cost := range penalties {
		if cost != model.Forbidden {
			largest = max(largest, cost)
		}
	}
	return largest
}

// noteTotals looks for a spreadsheet's row of sums among the transmitters that no rule names.
func (b *networkBuilder) noteTotals() {
	transmitters, named := b.network.Transmitters, make([]bool, len(b.network.Transmitters))
	for _, rule := range b.rules {
		if named[rule.From] = true; rule.To >= 0 {
			named[rule.To] = true
		}
	}
	totals := []string{"total", "totals", "subtotal", "sum", "summe", "gesamt", "gesamtergebnis", "totaal", "totale", "somme", "suma", "σ", "итого", "合计", "合計"}
	before := 0
	for i, t := range transmitters {
		called := false
		for word := range strings.FieldsSeq(strings.TrimSuffix(t.ID, ":")) {
			called = called || !named[i] && slices.ContainsFunc(totals, func(total string) bool { return strings.EqualFold(total, word) })
		}
		sums := i >= 2 && i == len(transmitters)-1 && t.Demand == before && named[0] && named[i-1]
		if before += t.Demand; !named[i] && i > 0 && (called || sums) {
			b.notef(&b.tables[transmittersTable][i], "%s looks like a row of totals, and is planned as a transmitter; remove the row if it is none", input.Quote(t.ID))
		}
	}
}

// noteRepeats speaks up if a soft rule is stated in both directions, as in a list made from a symmetric matrix.
func (b *networkBuilder) noteRepeats() {
	falling := map[[2]int]*statedRule{}
	for i := range b.rules {
		if rule := &b.rules[i]; 0 <= rule.To && rule.To < rule.From && rule.number.digits != 0 && len(rule.Rule) > 0 {
			falling[[2]int{rule.To, rule.From}] = rule
		}
	}
	for _, rule := range b.rules {
		if other := falling[[2]int{rule.From, rule.To}]; other != nil && slices.Equal(other.Rule, rule.Rule) {
			b.notef(rule.record, "line %d has this rule in the other direction, and their penalties add up", other.record.line)
		}
	}
}
