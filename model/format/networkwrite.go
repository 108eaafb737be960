package format

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/internal/exact"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// tabulate states a network instance as tables.
func tabulate(in *model.Instance) (*networkTables, error) {
	if in.Units.Offset != 0 || in.Units.Maximize {
		return nil, input.Usagef("a network file cannot hold a cost offset or a maximum to find")
	}
	t, n := &networkTables{}, in.Network
	lists, commonest := channelLists(n)
	limit, cutoff := in.Units.Format(in.InterferenceLimit), in.Units.Format(in.Limit())
	if r := in.Rounding; r != nil {
		limit, cutoff = cmp.Or(plainNumber(r.InterferenceLimit), limit), cmp.Or(plainNumber(r.Cutoff), cutoff)
	}
	settings := []field{
		{"format", networkFormat}, {"version", networkVersion}, {"name", in.Name}, {"objective", string(in.Objective)}, {"channels", commonest},
		{"blocking", string(in.Measure)}, {"interference_limit", unless(limit, "0")},
	}
	if in.Limit() <= model.MaxTotal {
		settings = append(settings, field{"cutoff", cutoff})
	}
	for _, setting := range settings {
		t.put(settingsTable, setting)
	}
	// text is empty for a rounded cost, whose own number is written further down.
	ids, text := transmitterIDs(in), func(cost model.Cost) string {
		if cost == model.Forbidden {
			return hardPenalty
		} else if in.Rounding != nil {
			return ""
		}
		return in.Units.Format(cost)
	}
	for i, tr := range n.Transmitters {
		t.put(transmittersTable, field{"id", ids[i]}, field{"cell", unless(tr.ID, ids[i])},
			field{"demand", unless(strconv.Itoa(tr.Demand), "1")}, field{"min_demand", unless(strconv.Itoa(tr.MinDemand), "0")},
			field{"traffic", unless(strconv.FormatFloat(tr.Traffic, 'g', -1, 64), "0")}, field{"channels", unless(lists[i], commonest)})
		t.putPenalties(ids[i], tr, text)
	}
	for _, c := range n.Constraints {
		t.putConstraint(ids, c, text)
	}
	if in.Rounding != nil {
		for _, rule := range in.Rounding.Rules {
			t.putExact(ids, rule)
		}
	}
	return t, nil
}

func (t *networkTables) putConstraint(ids []string, c model.Constraint, text func(model.Cost) string) {
	for rule := c.Rule; len(rule) > 0; {
		statement, bands := stateRule(rule)
		if penalty := text(rule[0].Cost); statement.text != "" && penalty != "" {
			t.put(constraintsTable, field{"from", ids[c.From]}, field{"to", ids[c.To]}, statement, field{"penalty", unless(penalty, hardPenalty)})
		}
		rule = rule[bands:]
	}
}

func (t *networkTables) putExact(ids []string, rule model.ExactRule) {
	number := plainNumber(rule.Number)
	if rule.To >= 0 {
		t.putConstraint(ids, rule.Constraint, func(model.Cost) string { return number })
		return
	}
	var items []string
	for _, band := range rule.Rule {
		if s := (span{max(band.Low, -model.MaxChannel), min(band.High, model.MaxChannel)}); s.low <= s.high {
			items = append(items, s.String())
		}
	}
	t.put(penaltiesTable, field{"id", ids[rule.From]}, field{"channels", strings.Join(items, " ")}, field{"penalty", number})
}

// plainNumber writes a file's number, if there is one, so that JSON takes it.
func plainNumber(text string) string {
	if text == "" {
		return ""
	}
	return exact.Text(exact.Rat(text))
}

// put appends a record of the fields that are not empty, if there are any.
func (t *networkTables) put(kind tableKind, fields ...field) {
	if fields = slices.DeleteFunc(fields, func(f field) bool { return f.text == "" }); len(fields) > 0 {
		t[kind] = append(t[kind], record{fields: fields})
	}
}

// unless returns text, or nothing if it is the default.
func unless(text, fallback string) string {
	if text == fallback {
		return ""
	}
	return text
}

func channelLists(n *model.Network) (lists []string, commonest string) {
	counts := map[string]int{}
	for _, t := range n.Transmitters {
		list := cmp.Or(formatList(t.Channels), emptyList)
		if counts[list]++; counts[list] > counts[commonest] {
			commonest = list
		}
		lists = append(lists, list)
	}
	return lists, commonest
}

// transmitterIDs gives the transmitters that share an id the distinct ids "7#1", "7#2" and so on.
func transmitterIDs(in *model.Instance) []string {
	ids, taken := make([]string, in.Len()), map[string]bool{}
	for i := range ids {
		ids[i], taken[in.ID(i)] = in.ID(i), true
	}
	for _, e := range planEntries(in) {
		for i := e.from; i < e.to && e.to-e.from > 1; i++ {
			for marks := 1; taken[ids[i]]; marks++ {
				ids[i] = e.id + strings.Repeat("#", marks) + strconv.Itoa(i-e.from+1)
			}
			taken[ids[i]] = true
		}
	}
	return ids
}

func (t *networkTables) putPenalties(id string, tr model.Transmitter, text func(model.Cost) string) {
	channels := map[model.Cost][]int{}
	for i, cost := range tr.Penalties {
		if cost > 0 && text(cost) != "" {
			channels[cost] = append(channels[cost], tr.Channels[i])
		}
	}
	for _, cost := range slices.Sorted(maps.Keys(channels)) {
		t.put(penaltiesTable, field{"id", id}, field{"channels", formatList(channels[cost])}, field{"penalty", text(cost)})
	}
}

// stateRule states the first bands of a rule in the most familiar way, and says how many it covered.
// They have one cost. The text is empty for a band that no difference falls in.
func stateRule(rule model.Rule) (statement field, bands int) {
	for _, distance := range []int{0, rule[0].High + 1} {
		if exactly := model.Exactly(distance, rule[0].Cost); 0 <= distance && distance < model.Far &&
			slices.Equal(exactly, rule[:min(len(exactly), len(rule))]) {
			return field{"distance", strconv.Itoa(distance)}, len(exactly)
		}
	}
	s := span{max(rule[0].Low, -model.Far), min(rule[0].High, model.Far)}
	switch {
	case s.low > s.high:
		return field{}, 1
	case s.low == -s.high:
		return field{"separation", strconv.Itoa(s.high + 1)}, 1
	case s.high < 0 && len(rule) > 1 && rule[1] == model.Band{Low: -s.high, High: -s.low, Cost: rule[0].Cost}:
		return field{"forbidden", span{-s.high, -s.low}.String()}, 2
	}
	return field{"difference", s.String()}, 1
}
