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
	source  *Source
	tables  *networkTables
	network model.Network
	ids     idIndex
	// cells has the names in plans that are not the transmitter's own id.
	cells map[string]bool
	// lists has the channels for each pair of the texts "channels" and "blocked", for transmitters to share.
	lists         map[[2]string]*channelList
	listOf        []*channelList
	values, bands int
	// rules are the rows of the penalties and the constraints, whose soft costs wait for the scale.
	rules []statedRule
	scale costScale
	total costTotal
	// marks has, for each file, a number whose decimal mark is beyond doubt, and one that could have a thousands mark.
	marks map[string]*[2]markedNumber
	err   error
}

// channelList becomes a slice once it is known that all fit.
type channelList struct {
	set      spans
	channels []int
}

// statedRule is a constraint, or a penalty on channels if To is negative.
type statedRule struct {
	model.Constraint
	number decimal
	record *record
}

type markedNumber struct {
	text   string
	record *record
}

func (t *networkTables) instance(s *Source) (*model.Instance, error) {
	if len(t[transmittersTable]) == 0 {
		return nil, errors.New("the network has no transmitters")
	}
	b := &networkBuilder{
		source: s, tables: t, ids: newIDIndex(len(t[transmittersTable])), cells: map[string]bool{}, lists: map[[2]string]*channelList{}, marks: map[string]*[2]markedNumber{},
	}
	cutoff, limit := b.decimal(t.setting("cutoff"), "cutoff"), b.decimal(t.setting("interference_limit"), "interference_limit")
	b.scale.need(cutoff)
	b.scale.need(limit)
	b.network.Transmitters = make([]model.Transmitter, 0, len(t[transmittersTable]))
	b.rules = make([]statedRule, 0, len(t[penaltiesTable])+len(t[constraintsTable]))
	b.each(transmittersTable, b.addTransmitter)
	b.fillChannels()
	b.each(penaltiesTable, b.statePenalty)
	b.each(constraintsTable, b.stateConstraint)
	if b.err != nil {
		return nil, b.err
	}
	b.chooseScale()
	b.addRules()
	b.noteTotals()
	b.noteRepeats()
	in := &model.Instance{Name: strings.Clone(t.setting("name").text("name")), Network: &b.network}
	if b.scale.finish(in); t.setting("cutoff").text("cutoff") != "" {
		setCutoff(in, cutoff)
	}
	setInterferenceLimit(in, limit)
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
		if use(&b.tables[kind][i]); b.source.file.Over(10) {
			b.err = b.source.ctx.Err()
		}
	}
}

func (b *networkBuilder) failf(r *record, format string, args ...any) {
	if b.err == nil {
		b.err = r.errorf(format, args...)
	}
}

func (b *networkBuilder) notef(r *record, format string, args ...any) {
	b.source.notes.Addf("%s:%d: "+format, append([]any{r.file, r.line}, args...)...)
}

// number returns a numeric field with a decimal point, or "0" if it is absent.
func (b *networkBuilder) number(r *record, name string) string {
	text := cmp.Or(r.text(name), "0")
	if r.delimiter == 0 {
		return text
	}
	plain, err := pointDecimal(text, r.delimiter)
	if err != nil {
		b.failf(r, "the %s %v", name, err)
	}
	b.compareMarks(r, text)
	return plain
}

// compareMarks refuses a number such as 1,250 in a file whose other numbers have a decimal point, and the reverse.
func (b *networkBuilder) compareMarks(r *record, text string) {
	if !strings.ContainsAny(text, ".,") {
		return
	}
	marks := remembered(b.marks, r.file, func() *[2]markedNumber { return new([2]markedNumber) })
	if looksGrouped(text) {
		marks[1] = markedNumber{text, r}
	} else if marks[0].record == nil || strings.Contains(text, ",") == (r.delimiter == ';') {
		marks[0] = markedNumber{text, r}
	}
	if sure, doubtful := marks[0], marks[1]; sure.record != nil && doubtful.record != nil && strings.Contains(sure.text, ",") != strings.Contains(doubtful.text, ",") {
		b.failf(doubtful.record, "%s is ambiguous, since line %d has the other decimal mark in %s: use one mark, and no thousands marks",
			doubtful.text, sure.record.line, sure.text)
	}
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
	if r.delimiter != 0 && looksGrouped(r.text(name)) {
		b.notef(r, "the %s %s is read as %d; write thousands without a mark", name, r.text(name), d.digits)
	}
	return int(min(max(d.digits, 0), int64(limit)))
}

func isHard(r *record) bool {
	text := r.text("penalty")
	return text == "" || strings.EqualFold(text, hardPenalty) || isInfinity(text) && text[0] != '-'
}

func (b *networkBuilder) set(r *record, name string, low, high int) spans {
	if strings.EqualFold(r.text(name), emptyList) {
		return nil
	}
	doubt, err := checkSeparators(r.text(name), r.delimiter)
	var set spans
	if err == nil {
		set, err = parseSpans(r.text(name), low, high)
	}
	if err != nil {
		b.failf(r, "%s: %v", name, err)
	} else if doubt {
		b.notef(r, "%s is read as a list of whole numbers, and not as a number with a decimal or thousands mark", input.Quote(r.text(name)))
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
	case b.hasCell(t.ID) && transmitters[len(transmitters)-1].ID != t.ID:
		b.failf(r, "the transmitters of cell %s must follow each other", input.Quote(t.ID))
	case len(transmitters) == maxVariables:
		b.failf(r, "there are more transmitters than the limit of %d", maxVariables)
	}
	if t.ID != id {
		b.cells[t.ID] = true
	}
	list := b.channels(r)
	t.MinDemand, b.listOf = b.whole(r, "min_demand", 0, t.Demand), append(b.listOf, list)
	var err error
	if t.Traffic, err = strconv.ParseFloat(b.number(r, "traffic"), 64); err != nil || !(t.Traffic >= 0) || math.IsInf(t.Traffic, 0) {
		b.failf(r, "the traffic must be a number from 0 up, and is %s", input.Quote(r.text("traffic")))
	}
	if b.values += list.set.size() * max(t.Demand, 1); b.values > input.MaxValues {
		b.failf(r, tooManyValues, input.MaxValues)
	}
	b.network.Transmitters = append(b.network.Transmitters, t)
}

// hasCell reports whether a transmitter that has been added is listed under a name in plans.
func (b *networkBuilder) hasCell(name string) bool {
	i, found := b.ids.exact[name]
	return b.cells[name] || found && i < len(b.network.Transmitters) && b.network.Transmitters[i].ID == name
}

func (b *networkBuilder) channels(r *record) *channelList {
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
		return &channelList{}
	}
	b.lists[key] = &channelList{set: allowed.without(blocked)}
	return b.lists[key]
}

func (b *networkBuilder) fillChannels() {
	var values int64
	for _, list := range b.lists {
		values += int64(list.set.size())
	}
	if b.err == nil {
		b.err = b.source.reserve("the lists of channels", 8*values)
	}
	for i := 0; i < len(b.listOf) && b.err == nil; i++ {
		list := b.listOf[i]
		if list.channels == nil {
			list.channels = list.set.members()
		}
		b.network.Transmitters[i].Channels = list.channels
	}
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
