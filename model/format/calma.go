package format

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// calmaClasses is the number of weight classes, and of mobility classes, above the hard class 0.
const calmaClasses = 4

type calmaReader struct {
	instance     *model.Instance
	coefficients map[string]decimal
	scale        costScale
	// used holds the coefficients that the links and constraints ask for, and whether cst.txt gives them.
	used    map[string]bool
	domains map[int][]int
	links   map[int]int
	values  int
	total   costTotal
}

func parseCALMA(files calmaFiles, objective model.Objective) (*model.Instance, error) {
	r := &calmaReader{
		instance:     &model.Instance{Network: &model.Network{}},
		coefficients: map[string]decimal{}, used: map[string]bool{}, domains: map[int][]int{}, links: map[int]int{},
	}
	if err := r.readCoefficients(files["cst"]); err != nil {
		return nil, err
	}
	r.chooseScale(files)
	if err := calmaRows(files["dom"], r.domain); err != nil {
		return nil, err
	}
	if err := calmaRows(files["var"], r.link); err != nil {
		return nil, err
	}
	if err := calmaRows(files["ctr"], r.constraint); err != nil {
		return nil, err
	}
	r.scale.finish(r.instance)
	r.compareCount(files["cst"], files["ctr"])
	return r.instance, r.chooseObjective(files["cst"], objective)
}

// calmaRows passes each line to row. A first line of one word is the number of rows.
func calmaRows(f *input.File, row func(*input.Words)) error {
	const uncounted = -1
	count, rows := uncounted, 0
	for number, line := range f.Lines() {
		w := f.LineWords(number, line)
		w.Syntax.Marks = "=>"
		if rows == 0 && count == uncounted && len(strings.Fields(line)) == 1 {
			count = w.Int("the number of rows", 0, maxConstraints)
		} else {
			rows++
			row(w)
		}
		if err := w.End("the last field"); err != nil {
			return err
		}
	}
	if count == uncounted && rows == 0 {
		return f.Errorf(0, `the file is empty; if it is meant to have no rows, write the count "0" in it`)
	}
	if count != uncounted && count != rows {
		return f.Errorf(f.LastLine(), "the first line announces %d rows, and the file has %d", count, rows)
	}
	return nil
}

func (r *calmaReader) readCoefficients(f *input.File) error {
	assignment := regexp.MustCompile(`\b([ab][1-4])\s*=\s*(\d{1,3}(?: \d{3}\b)+|\S*)`)
	grouped := regexp.MustCompile(`^[1-9]\d{0,2}([., ]\d{3})+$`)
	blanks := strings.NewReplacer("\u00a0", " ", "\u202f", " ")
	for number, line := range f.Lines() {
		for _, match := range assignment.FindAllStringSubmatch(strings.ToLower(blanks.Replace(line)), -1) {
			name, text := match[1], strings.TrimRight(match[2], ",;.")
			d, err := parseDecimal(text)
			switch known, found := r.coefficients[name]; {
			case grouped.MatchString(text):
				return f.Errorf(number, "the coefficient %s = %s is ambiguous: write it without thousands marks, or with a decimal point and a further 0", name, text)
			case err != nil:
				return f.Errorf(number, "the coefficient %s %v", name, err)
			case d.digits < 0 || d.digits > int64(model.MaxTotal) && d.places <= 0:
				return f.Errorf(number, "the coefficient %s must be from 0 to %d, and is %s", name, model.MaxTotal, text)
			case found && (known.less(d) || d.less(known)):
				return f.Errorf(number, "%s is given twice, as %s and %s", name, known.text, text)
			}
			r.coefficients[name] = d
		}
	}
	return nil
}

// chooseScale reckons that every row may have the largest coefficient, and a constraint in three bands.
func (r *calmaReader) chooseScale(files calmaFiles) {
	rows := 3*files["ctr"].LastLine() + files["var"].LastLine()
	for _, d := range r.coefficients {
		r.scale.need(d)
		r.scale.total = max(r.scale.total, d.size()*float64(rows))
	}
	r.scale.choose()
}

// cost returns the penalty of a class, and its coefficient. A class without one is hard.
func (r *calmaReader) cost(letter string, class int) (model.Cost, decimal) {
	if class == 0 {
		return model.Forbidden, decimal{}
	}
	name := letter + strconv.Itoa(class)
	d, given := r.coefficients[name]
	if r.used[name] = given; !given {
		return model.Forbidden, d
	}
	return r.scale.cost(d), d
}

func (r *calmaReader) domain(w *input.Words) {
	id, size := w.Int("the domain number", 0, math.MaxInt32), w.Int("the domain size", 0, input.MaxDomain)
	channels := []int{}
	for w.More() {
		channels = append(channels, w.Int("a frequency", -model.MaxChannel, model.MaxChannel))
	}
	if len(channels) != size {
		w.Failf("domain %d announces %d frequencies and lists %d", id, size, len(channels))
	}
	if r.domains[id] != nil {
		w.Failf("domain %d is defined twice", id)
	}
	slices.Sort(channels)
	r.domains[id] = slices.Compact(channels)
}

func (r *calmaReader) link(w *input.Words) {
	id, domain := w.Int("the link number", 0, math.MaxInt32), w.Int("the domain number", 0, math.MaxInt32)
	t := model.Transmitter{ID: strconv.Itoa(id), Demand: 1, Channels: r.domains[domain]}
	if _, found := r.links[id]; found {
		w.Failf("link %d is listed twice", id)
	}
	if t.Channels == nil {
		w.Failf("there is no domain %d", domain)
	}
	if r.values += len(t.Channels); r.values > input.MaxValues {
		w.Failf(tooManyValues, input.MaxValues)
	}
	if w.More() {
		r.preset(w, &t)
	}
	n := r.instance.Network
	r.links[id] = len(n.Transmitters)
	n.Transmitters = append(n.Transmitters, t)
}

// preset reads a link's initial frequency, and charges its mobility's cost for every other one.
func (r *calmaReader) preset(w *input.Words, t *model.Transmitter) {
	frequency := w.Int("the initial frequency", -model.MaxChannel, model.MaxChannel)
	cost, number := r.cost("b", w.Int("the mobility", 0, calmaClasses))
	others := model.Rule{{Low: -model.Far, High: frequency - 1, Cost: cost}, {Low: frequency + 1, High: model.Far, Cost: cost}}
	r.scale.keep(model.Constraint{From: len(r.instance.Network.Transmitters), To: -1, Rule: others}, number)
	if !r.total.add(cost, 1) {
		w.Failf(costOverflow)
	}
	index, inDomain := slices.BinarySearch(t.Channels, frequency)
	switch {
	case cost == model.Forbidden && inDomain:
		t.Channels = t.Channels[index : index+1 : index+1]
	case cost == model.Forbidden:
		t.Channels = nil
		r.note("link %s is fixed to %d, which is outside its domain, so no plan is feasible", t.ID, frequency)
	case cost > 0:
		t.Penalties = slices.Repeat([]model.Cost{cost}, len(t.Channels))
		if inDomain {
			t.Penalties[index] = 0
		}
	}
}

func (r *calmaReader) linkIndex(w *input.Words) int {
	id := w.Int("a link number", 0, math.MaxInt32)
	index, found := r.links[id]
	if !found {
		w.Failf("there is no link %d", id)
	}
	return index
}

func (r *calmaReader) constraint(w *input.Words) {
	c := model.Constraint{From: r.linkIndex(w), To: r.linkIndex(w)}
	if c.From == c.To {
		w.Failf("the constraint joins a link to itself")
	}
	operator := w.Word("the operator")
	if operator != ">" && operator != "=" {
		operator = w.Word("the operator") // The first was the type letter, which has no effect.
	}
	if operator != ">" && operator != "=" {
		w.Failf("the operator must be > or =, and is %s", input.Quote(operator))
	}
	distance, cost := w.Int("the distance", 0, model.MaxChannel), model.Forbidden
	var number decimal
	if w.More() {
		cost, number = r.cost("a", w.Int("the weight class", 0, calmaClasses))
	}
	if c.Rule = model.Apart(distance+1, cost); operator == "=" {
		c.Rule = model.Exactly(distance, cost)
	}
	if !r.total.addRule(c.Rule, 1) {
		w.Failf(costOverflow)
	}
	r.scale.keep(c, number)
	r.instance.Network.Constraints = append(r.instance.Network.Constraints, c)
}

// compareCount uses the count in the prose of the GRAPH instances, the only sign that ctr.txt is cut short.
func (r *calmaReader) compareCount(cst, ctr *input.File) {
	match := regexp.MustCompile(`(?i)number of constraints[^\d\n]*(\d+)`).FindStringSubmatch(cst.Text)
	if count := len(r.instance.Network.Constraints); match != nil && match[1] != strconv.Itoa(count) {
		r.note("%s speaks of %s constraints, but %s has %d", cst.Name, match[1], ctr.Name, count)
	}
}

func (r *calmaReader) note(format string, args ...any) {
	r.instance.Notes = append(r.instance.Notes, fmt.Sprintf(format, args...))
}

// chooseObjective goes by the constraints, since the prose of cst.txt does not reliably name the objective.
func (r *calmaReader) chooseObjective(cst *input.File, requested model.Objective) error {
	missing := slices.DeleteFunc(slices.Sorted(maps.Keys(r.used)), func(name string) bool { return r.used[name] })
	switch {
	case requested != "":
		r.instance.Objective = requested
	case len(r.used) > 0 && len(r.coefficients) > 0:
		r.instance.Objective = model.Interference
		r.note("objective interference, because there are soft constraints with coefficients; --objective overrides")
	default:
		r.instance.Objective = model.Order
		r.note("objective order, because there are no soft constraints with coefficients; --objective overrides")
	}
	if len(missing) == 0 {
		return nil
	}
	names := strings.Join(missing, ", ")
	if r.instance.Objective == model.Interference {
		return cst.Errorf(0, "the interference objective needs the missing coefficients %s: add lines such as \"%s = 1000\"",
			names, missing[0])
	}
	r.note("the coefficients %s are missing, so their soft constraints are taken as hard; to weigh them, add lines such as \"%s = 1000\" to %s",
		names, missing[0], cst.Name)
	return nil
}
