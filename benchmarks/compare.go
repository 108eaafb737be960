package benchmarks

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
)

// Reproduction has our results beside the published ones.
type Reproduction struct {
	content content
}

// content is a Reproduction in its JSON form.
type content struct {
	Version  int          `json:"version"`
	Seed     uint64       `json:"seed"`
	Threads  int          `json:"threads"`
	LP       string       `json:"lp"`
	Tables   []comparison `json:"tables"`
	Theorems []Theorem    `json:"theorems,omitempty"`
	Flags    []string     `json:"flags"`
}

// comparison is one table.
type comparison struct {
	Name  string        `json:"table"`
	Title string        `json:"title"`
	Rows  []comparedRow `json:"rows"`
	Notes []string      `json:"notes"`
	// Seconds is the time of its rows together, with what they do before their own clocks start.
	Seconds float64 `json:"seconds"`
	variant string
	columns []column
}

type comparedRow struct {
	Instance string  `json:"instance"`
	Variant  string  `json:"variant,omitempty"`
	Status   status  `json:"status"`
	Thesis   figures `json:"thesis"`
	// Unreadable has the keys of the published figures that are left blank.
	Unreadable []string `json:"unreadable,omitempty"`
	Ours       figures  `json:"ours"`
	Flags      []string `json:"flags,omitempty"`
	// Limit is the time that a row had, if it ran out.
	Limit float64 `json:"limit_seconds,omitempty"`
}

func (r comparedRow) label() string {
	if r.Variant == "" {
		return r.Instance
	}
	return r.Instance + ", " + r.Variant
}

// MarshalJSON writes the object that "freqcut reproduce --json" prints.
func (r *Reproduction) MarshalJSON() ([]byte, error) { return json.Marshal(r.content) }

// Flags lists what is wrong: each result that contradicts the thesis or another row, each row that failed,
// and each theorem that does not hold. A row that ran out of time or memory is not wrong.
func (r *Reproduction) Flags() []string { return slices.Clone(r.content.Flags) }

// compare sets the results of the checkpoint beside the published figures.
func (l *lab) compare(tables []table, theorems []Theorem) *Reproduction {
	all := content{Version: 1, Seed: l.Seed, Threads: l.Threads, LP: l.Engine.Name, Tables: []comparison{}, Theorems: theorems, Flags: []string{}}
	tables = l.withEarlierRows(tables)
	cheapest := l.cheapestPlans(tables)
	for _, t := range tables {
		c := comparison{Name: t.name, Title: t.title, Notes: slices.Clone(t.notes), variant: t.variant, columns: t.columns}
		for _, e := range t.experiments {
			c.add(e, l.checkpoint.Results[task{t.name, e}.key()], cheapest[e.instance()])
		}
		c.explainMarks()
		for _, row := range c.Rows {
			for _, flag := range row.Flags {
				all.Flags = append(all.Flags, fmt.Sprintf("Table %s, %s: %s", t.name, row.label(), flag))
			}
		}
		all.Tables = append(all.Tables, c)
	}
	for _, t := range theorems {
		if !t.Holds {
			all.Flags = append(all.Flags, fmt.Sprintf("%s, on %s: expected %s, computed %s", t.Claim, t.Case, t.Expected, t.Computed))
		}
	}
	return &Reproduction{all}
}

// withEarlierRows adds, under other names, the rows of which the checkpoint has only the first recipe.
func (l *lab) withEarlierRows(tables []table) []table {
	tables = slices.Clone(tables)
	for i, t := range tables {
		for _, e := range t.experiments {
			_, current := l.checkpoint.Results[task{t.name, e}.key()]
			if _, earlier := l.checkpoint.Results[task{t.name, e.first()}.key()]; earlier && !current {
				tables[i].experiments = append(slices.Clip(tables[i].experiments), e.first())
			}
		}
		if len(tables[i].experiments) > len(t.experiments) {
			tables[i].notes = append(slices.Clip(t.notes), "The rows of the earlier recipe are from an older checkpoint, in which "+t.earlier+
				". They are shown until the present recipe has been run.")
		}
	}
	return tables
}

// cheapestPlans returns the least cost of our plans for each instance, over all tables.
func (l *lab) cheapestPlans(tables []table) map[string]float64 {
	cheapest := map[string]float64{}
	for _, t := range tasksOf(tables) {
		cheapest[t.instance()] = math.Inf(1)
	}
	for _, t := range tables {
		for _, e := range t.experiments {
			for _, row := range l.checkpoint.Results[task{t.name, e}.key()].Rows {
				for _, c := range t.columns {
					if cost, found := row[c.key]; found && c.isPlan() {
						cheapest[e.instance()] = min(cheapest[e.instance()], cost)
					}
				}
			}
		}
	}
	return cheapest
}

func (c column) isPlan() bool  { return c.kind == planCost || c.kind == optimum }
func (c column) isBound() bool { return c.kind == lowerBound || c.kind == optimum }

// add appends the rows of an experiment.
func (c *comparison) add(e experiment, r result, cheapest float64) {
	for i, p := range e.rows {
		row := comparedRow{Instance: e.instance(), Limit: r.timeTried(), Variant: p.variant, Status: r.Status, Thesis: figures{}, Ours: figures{}}
		for k, value := range p.figures {
			if value == unreadable {
				row.Unreadable = append(row.Unreadable, c.columns[k].key)
			} else if value != dash {
				row.Thesis[c.columns[k].key] = value
			}
		}
		switch {
		case e.run == nil:
			row.Status = noInstance
		case r.Status == "":
			row.Status = notRun
		case r.Status == failed:
			row.Flags = []string{r.Error}
		default:
			c.fill(&row, r.Rows[i], e.subject, cheapest)
			row.timeToThesis(r.Bounds)
		}
		c.Rows = append(c.Rows, row)
	}
	c.Seconds += r.Seconds
	for _, caveat := range r.Caveats {
		c.Notes = append(c.Notes, fmt.Sprintf("%s: %s.", e.label(), caveat))
	}
}

// timeToThesis records when a course of bounds reached the published one, if it did.
func (r *comparedRow) timeToThesis(bounds []rise) {
	published, found := r.Thesis["lower_bound"]
	if at := slices.IndexFunc(bounds, func(b rise) bool { return b.Bound >= published }); found && at >= 0 {
		r.Ours[timeToThesis().key] = bounds[at].Seconds
	}
}

// fill gives a row our figures, and flags those that cannot be true.
func (c *comparison) fill(row *comparedRow, ours figures, s subject, cheapest float64) {
	for _, col := range c.columns {
		value, found := ours[col.key]
		if !found {
			continue
		}
		row.Ours[col.key] = value
		flag := func(relation string, limit float64) {
			row.Flags = append(row.Flags, fmt.Sprintf("%s %s is %s %s", col.heading, grouped(decimal(value, -1)), relation, grouped(decimal(limit, -1))))
		}
		switch {
		case col.isBound() && value > s.upper:
			flag("above the published plan of", s.upper)
		case col.isPlan() && value < s.lower:
			flag("below the published bound of", s.lower)
		case col.isBound() && value > cheapest:
			flag("above our own plan of", cheapest)
		}
	}
}

// explainMarks adds a note for each mark that the table shows.
func (c *comparison) explainMarks() {
	if slices.ContainsFunc(c.Rows, func(r comparedRow) bool { return r.Unreadable != nil }) {
		c.Notes = append(c.Notes, "A blank thesis figure could not be read with confidence.")
	}
	if slices.ContainsFunc(c.Rows, func(r comparedRow) bool {
		return r.Status == outOfTime || r.Status == interrupted || r.Status == notRun
	}) {
		c.Notes = append(c.Notes, "A row that was cut short shows what it had reached. A longer time limit takes it further.")
	}
}
