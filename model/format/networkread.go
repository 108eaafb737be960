package format

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

const (
	hardPenalty = "hard"
	emptyList   = "none"
)

// networkBuilder turns tables into a network. It keeps the first error, after which its results mean nothing.
type networkBuilder struct {
	tables  *networkTables
	network model.Network
	ids     idIndex
	cells   map[string]bool
	// lists has the channels for each pair of the texts "channels" and "blocked", for transmitters to share.
	lists         map[[2]string][]int
	places        int
	values, bands int
	total         costTotal
	err           error
}

func (t *networkTables) instance(notes []string) (*model.Instance, error) {
	if len(t[transmittersTable]) == 0 {
		return nil, errors.New("the network has no transmitters")
	}
	b := &networkBuilder{tables: t, ids: newIDIndex(), cells: map[string]bool{}, lists: map[[2]string][]int{}}
	b.places = b.decimal(t.setting("cutoff"), "cutoff").places
	b.places = max(b.places, b.decimal(t.setting("interference_limit"), "interference_limit").places)
	b.each(penaltiesTable, b.widenScale)
	b.each(constraintsTable, b.widenScale)
	b.each(transmittersTable, b.addTransmitter)
	b.each(penaltiesTable, b.addPenalty)
	b.each(constraintsTable, b.addConstraint)
	in := &model.Instance{
		Name: strings.Clone(t.setting("name").text("name")), Network: &b.network, Units: model.Units{Decimals: b.places}, Notes: notes,
	}
	if r := t.setting("cutoff"); r.text("cutoff") != "" {
		in.Cutoff = new(b.cost(r, "cutoff"))
	}
	in.InterferenceLimit = b.cost(t.setting("interference_limit"), "interference_limit")
	in.Measure = model.Measure(strings.ToLower(t.setting("blocking").text("blocking")))
	if !slices.Contains([]model.Measure{"", model.UnmetDemand, model.ErlangB}, in.Measure) {
		b.failf(t.setting("blocking"), "unknown blocking measure %s: use unmet or erlang", input.Quote(string(in.Measure)))
	}
	var err error
	if in.Objective, err = parseObjective(t.setting("objective").text("objective")); err != nil {
		b.failf(t.setting("objective"), "%v", err)
	}
	if in.Objective == "" {
		in.Objective = model.Interference
		in.Notes = append(in.Notes, "objective interference, because the file names none; --objective overrides")
	}
	return in, b.err
}

func (b *networkBuilder) each(kind tableKind, use func(*record)) {
	for i := 0; i < len(b.tables[kind]) && b.err == nil; i++ {
		use(&b.tables[kind][i])
	}
}

func (b *networkBuilder) failf(r *record, format string, args ...any) {
	if b.err == nil {
		b.err = r.errorf(format, args...)
	}
}

// number returns a numeric field with a decimal point, or "0" if it is absent.
func (b *networkBuilder) number(r *record, name string) string {
	text := cmp.Or(r.text(name), "0")
	if r.delimiter == 0 {
		return text
	}
	text, err := pointDecimal(text, r.delimiter)
	if err != nil {
		b.failf(r, "the %s %v", name, err)
	}
	return text
}

func (b *networkBuilder) decimal(r *record, name string) decimal {
	d, err := parseDecimal(b.number(r, name))
	if err != nil {
		b.failf(r, "the %s %v", name, err)
	} else if d.digits < 0 {
		b.failf(r, "the %s must not be negative, and is %s", name, r.text(name))
	}
	return d
}

func (b *networkBuilder) whole(r *record, name string, fallback, limit int) int {
	if r.text(name) == "" {
		return fallback
	}
	d := b.decimal(r, name)
	if d.places > 0 || d.digits > int64(limit) {
		b.failf(r, "the %s must be a whole number from 0 to %d, and is %s", name, limit, r.text(name))
	}
	return int(d.digits)
}

func (b *networkBuilder) cost(r *record, name string) model.Cost {
	cost, fits := b.decimal(r, name).scaled(b.places)
	if !fits {
		b.failf(r, costOverflow)
	}
	return cost
}

func isHard(r *record) bool {
	return r.text("penalty") == "" || strings.EqualFold(r.text("penalty"), hardPenalty)
}

func (b *networkBuilder) widenScale(r *record) {
	if !isHard(r) {
		b.places = max(b.places, b.decimal(r, "penalty").places)
	}
}

func (b *networkBuilder) penalty(r *record) model.Cost {
	if isHard(r) {
		return model.Forbidden
	}
	return b.cost(r, "penalty")
}

func (b *networkBuilder) set(r *record, name string, low, high int) spans {
	if strings.EqualFold(r.text(name), emptyList) {
		return nil
	}
	set, err := parseSpans(r.text(name), low, high)
	if err != nil {
		b.failf(r, "%s: %v", name, err)
	}
	return set
}

func (b *networkBuilder) channelSet(r *record, name string) spans {
	return b.set(r, name, -model.MaxChannel, model.MaxChannel)
}

func (b *networkBuilder) addTransmitter(r *record) {
	id := r.text("id")
	t := model.Transmitter{ID: strings.Clone(cmp.Or(r.text("cell"), id)), Demand: b.whole(r, "demand", 1, input.MaxDemand)}
	transmitters := b.network.Transmitters
	if n := len(transmitters); n > 0 && r.text("cell") != "" && strings.EqualFold(t.ID, transmitters[n-1].ID) {
		t.ID = transmitters[n-1].ID
	}
	switch {
	case id == "":
		b.failf(r, "the transmitter has no id")
	case !b.ids.add(id):
		b.failf(r, "the id %s is used twice", input.Quote(id))
	case b.cells[t.ID] && transmitters[len(transmitters)-1].ID != t.ID:
		b.failf(r, "the transmitters of cell %s must follow each other", input.Quote(t.ID))
	case len(transmitters) == maxVariables:
		b.failf(r, "there are more transmitters than the limit of %d", maxVariables)
	}
	b.cells[t.ID] = true
	t.MinDemand, t.Channels = b.whole(r, "min_demand", 0, t.Demand), b.channels(r)
	var err error
	if t.Traffic, err = strconv.ParseFloat(b.number(r, "traffic"), 64); err != nil || !(t.Traffic >= 0) || math.IsInf(t.Traffic, 0) {
		b.failf(r, "the traffic must be a number from 0 up, and is %s", input.Quote(r.text("traffic")))
	}
	if b.values += len(t.Channels) * max(t.Demand, 1); b.values > input.MaxValues {
		b.failf(r, tooManyValues, input.MaxValues)
	}
	b.network.Transmitters = append(b.network.Transmitters, t)
}

func (b *networkBuilder) channels(r *record) []int {
	source := r
	if r.text("channels") == "" {
		source = b.tables.setting("channels")
	}
	key := [2]string{source.text("channels"), r.text("blocked")}
	if key[0] == "" {
		b.failf(r, `the transmitter has no channels, and there is no setting "channels" for all`)
	}
	if channels, found := b.lists[key]; found {
		return channels
	}
	allowed, blocked := b.channelSet(source, "channels"), b.channelSet(r, "blocked")
	if allowed.size() > input.MaxDomain {
		b.failf(source, "there are %d channels, and the limit is %d", allowed.size(), input.MaxDomain)
		return nil
	}
	channels := slices.DeleteFunc(allowed.members(), blocked.contains)
	b.lists[key], b.values = slices.Clip(channels), b.values+allowed.size()-len(channels)
	return b.lists[key]
}

func (b *networkBuilder) transmitter(r *record, name string) int {
	index, found := b.ids.find(r.text(name))
	if r.text(name) == "" {
		b.failf(r, "the field %q is missing", name)
	} else if !found {
		b.failf(r, "there is no transmitter %s", input.Quote(r.text(name)))
	}
	return max(index, 0)
}

func (b *networkBuilder) addPenalty(r *record) {
	t := &b.network.Transmitters[b.transmitter(r, "id")]
	set, cost := b.channelSet(r, "channels"), b.penalty(r)
	if r.text("channels") == "" || r.text("penalty") == "" {
		b.failf(r, `a channel penalty needs "channels" and a "penalty", which may be "hard"`)
	}
	if t.Penalties == nil {
		t.Penalties = make([]model.Cost, len(t.Channels))
	}
	before := largestPenalty(t.Penalties)
	for i, channel := range t.Channels {
		if set.contains(channel) {
			t.Penalties[i] = model.Add(t.Penalties[i], cost)
		}
	}
	if !b.total.add(max(largestPenalty(t.Penalties)-before, 0), max(t.Demand, 1)) {
		b.failf(r, costOverflow)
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

func (b *networkBuilder) addConstraint(r *record) {
	c := model.Constraint{From: b.transmitter(r, "from"), To: b.transmitter(r, "to"), Rule: b.rule(r)}
	if !b.total.addRule(c.Rule, b.network.Transmitters[c.From].Demand*b.network.Transmitters[c.To].Demand) {
		b.failf(r, costOverflow)
	}
	if b.bands += len(c.Rule); b.bands > maxConstraints {
		b.failf(r, "the constraints have more ranges than the limit of %d", maxConstraints)
	}
	if len(c.Rule) > 0 {
		b.network.Constraints = append(b.network.Constraints, c)
	}
}

func (b *networkBuilder) rule(r *record) model.Rule {
	kinds := slices.DeleteFunc([]string{"separation", "distance", "forbidden", "difference"}, func(name string) bool { return r.text(name) == "" })
	if len(kinds) != 1 {
		b.failf(r, "a constraint needs exactly one of separation, distance, forbidden and difference")
		return nil
	}
	var rule model.Rule
	switch kind, cost := kinds[0], b.penalty(r); kind {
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
