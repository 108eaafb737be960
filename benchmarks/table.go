package benchmarks

import (
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
)

// table is a table of the thesis, with the experiments that recompute it.
type table struct {
	name, title string
	// variant heads the column that tells the rows of one instance apart, if there are several.
	variant     string
	columns     []column
	experiments []experiment
	notes       []string
	// earlier, if set, says what was different in the recipe whose results old checkpoints have.
	earlier string
}

// revised marks a table whose results must not be mixed with those of its first recipe.
func (t table) revised(earlier string) table {
	t.earlier = earlier
	for i := range t.experiments {
		t.experiments[i].recipe = secondRecipe
	}
	return t
}

// catalogue lists the tables. A new one is a function and a line here.
func catalogue() []table {
	return []table{
		minimumOrder(), philadelphia(), minimumSpan(),
		twoValues(), exactAndHeuristicSeparation(), familiesOfCuts(), largeDomains(),
		preprocessing(), treeDecompositions(), smallDynamicPrograms(), dynamicPrograms(), iterativeDP(), iterativeIP(),
		searchWithIntegerPrograms(), searchWithDecompositions(),
		formulationSizes(), finalBounds(),
	}
}

const (
	theoremsName  = "theorems"
	theoremsTitle = "The claims of chapter 3, confirmed on small cases"
)

// Tables yields the names that [Reproduce] takes, with their titles.
func Tables() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for _, t := range catalogue() {
			if !yield(t.name, t.title) {
				return
			}
		}
		yield(theoremsName, theoremsTitle)
	}
}

// choose returns the named tables in the given order, each once.
func choose(names []string) ([]table, error) {
	var chosen []table
	for _, name := range names {
		known := name == theoremsName
		for _, t := range catalogue() {
			if name != t.name && name != "all" {
				continue
			}
			if known = true; !slices.ContainsFunc(chosen, func(c table) bool { return c.name == t.name }) {
				chosen = append(chosen, t)
			}
		}
		if !known {
			var all []string
			for name := range Tables() {
				all = append(all, name)
			}
			return nil, input.Usagef("unknown table %s: choose from %s, or all", input.Quote(name), strings.Join(all, ", "))
		}
	}
	return chosen, nil
}

// column is one quantity of a table.
type column struct {
	// key names it in JSON, CSV and checkpoints, and so never changes.
	key, heading string
	kind         kind
	// oursOnly says that the thesis has no such column. These come last.
	oursOnly bool
}

// kind says how a figure is printed, and what it must not contradict.
type kind int

const (
	plain   kind = iota // at most one decimal
	seconds             // never compared
	percent
	lowerBound // no plan costs less
	planCost   // that of a checked plan
	optimum    // both
)

func both(key, heading string, k kind) column { return column{key, heading, k, false} }
func ours(key, heading string, k kind) column { return column{key, heading, k, true} }

// timeToThesis is filled in by the comparison, since no experiment may see a published figure.
func timeToThesis() column { return ours("seconds_to_thesis", "sec. to thesis's bound", plain) }

// No published figure is negative, which leaves room for two marks.
const (
	dash       = -1 // the thesis gives none
	unreadable = -2 // it cannot be read with confidence
)

// published is a row of the thesis, with a figure for each column that is not ours only.
type published struct {
	variant string
	figures []float64
}

// figures are our results for a row, by column key. What was not established is absent.
type figures map[string]float64

// experiment is the unit that gets a share of the time and is kept in a checkpoint.
type experiment struct {
	subject subject
	// rows has one entry, unless several rows come from the same runs.
	rows []published
	// run fills in the trial until ctx ends. It is nil if there is no instance to run on.
	run    func(ctx context.Context, t *trial) error
	recipe recipe
}

// recipe tells apart the ways in which an experiment has been done. It is 0 if there has been only one.
type recipe int

const (
	// firstRecipe is never run. It shows what an old checkpoint has.
	firstRecipe recipe = iota + 1
	secondRecipe
)

// first returns the experiment as it was before its table was revised.
func (e experiment) first() experiment {
	e.recipe = firstRecipe
	return e
}

// instance returns the name that the rows are shown under.
func (e experiment) instance() string {
	if e.recipe == firstRecipe {
		return e.subject.name + " (earlier recipe)"
	}
	return e.subject.name
}

// row returns the experiment of a single row.
func row(s subject, variant string, run func(context.Context, *trial) error, thesis ...float64) experiment {
	return experiment{subject: s, rows: []published{{variant, thesis}}, run: run}
}

// label names an experiment within its table.
func (e experiment) label() string {
	if len(e.rows) > 1 || e.rows[0].variant == "" {
		return e.subject.name
	}
	return e.subject.name + ", " + e.rows[0].variant
}
