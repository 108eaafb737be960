package format

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/notes"
	"github.com/freqcut/freqcut/model"
)

// unassigned holds the place of a channel that a plan leaves out.
const unassigned = math.MinInt

// planEntry is an id of an instance: one variable, or the neighbouring transmitters that share the id.
type planEntry struct {
	id       string
	from, to int // the range of the plan that it covers
	demand   int
}

func demandOf(in *model.Instance, i int) int {
	if in.Network == nil {
		return 1
	}
	return in.Network.Transmitters[i].Demand
}

func planEntries(in *model.Instance) []planEntry {
	entries := make([]planEntry, 0, in.Len())
	for i := range in.Len() {
		if i == 0 || in.ID(i) != in.ID(i-1) {
			entries = append(entries, planEntry{id: in.ID(i), from: i})
		}
		e := &entries[len(entries)-1]
		e.to, e.demand = i+1, e.demand+demandOf(in, i)
	}
	return entries
}

// channels lists the entry's channels in order, with a gap where one is missing before another transmitter's.
func (e planEntry) channels(in *model.Instance, plan model.Plan) []int {
	if e.to-e.from == 1 {
		return plan[e.from]
	}
	var channels []int
	before := 0
	for i := e.from; i < e.to; i++ {
		for len(plan[i]) > 0 && len(channels) < before {
			channels = append(channels, unassigned)
		}
		channels, before = append(channels, plan[i]...), before+demandOf(in, i)
	}
	return channels
}

// planBuilder gathers the channels that a file lists under each id.
type planBuilder struct {
	instance *model.Instance
	entries  []planEntry
	index    idIndex
	lists    [][]int
}

func newPlanBuilder(in *model.Instance) *planBuilder {
	b := &planBuilder{instance: in, entries: planEntries(in), index: newIDIndex(in.Len())}
	for _, e := range b.entries {
		b.index.add(e.id)
	}
	b.lists = make([][]int, len(b.entries))
	return b
}

// start returns the list of an id that the file has not named before.
func (b *planBuilder) start(w *input.Words, id string) *[]int {
	k, found := b.index.find(id)
	switch {
	case !found:
		w.Failf(unknownID, input.Quote(id))
		return new([]int)
	case b.lists[k] != nil:
		w.Failf("the id %s occurs twice", input.Quote(id))
	}
	b.lists[k] = []int{}
	return &b.lists[k]
}

const unknownID = "the instance has no id %s"

// plan deals each list out to its transmitters. The last takes any surplus, for scoring to report.
func (b *planBuilder) plan() model.Plan {
	plan := make(model.Plan, b.instance.Len())
	for k, e := range b.entries {
		list := b.lists[k]
		for i := e.from; i < e.to; i++ {
			n := len(list)
			if i+1 < e.to {
				n = min(n, demandOf(b.instance, i))
			}
			plan[i] = slices.DeleteFunc(append([]int{}, list[:n]...), func(c int) bool { return c == unassigned })
			list = list[n:]
		}
	}
	return plan
}

// ReadPlanFile reads a plan for an instance: our JSON, the output of "freqcut solve --json", CSV, a wcsp
// .sol or a COST 259 .ass, told apart by content. The path "-" is standard input. An id that the file
// leaves out gets no channels; whether the plan is feasible is for scoring to say.
func ReadPlanFile(path string, in *model.Instance) (model.Plan, error) {
	plan, _, err := ReadPlanFileContext(context.Background(), path, in)
	return plan, err
}

// ReadPlanFileContext is [ReadPlanFile] that heeds ctx as [ReadFileContext] does. It also returns the notes on what
// it left out.
func ReadPlanFileContext(ctx context.Context, path string, in *model.Instance) (model.Plan, []string, error) {
	f, err := input.OpenContext(ctx, path)
	if err != nil {
		return nil, nil, err
	}
	book := &notes.Book{}
	plan, err := input.Parse(ctx, f, func(_ context.Context, f *input.File) (model.Plan, error) { return parsePlan(f, in, book) })
	if err != nil {
		return nil, nil, err
	}
	return plan, book.List(), nil
}

// ReadPlan is [ReadPlanFile] for a stream. The name is used in messages.
func ReadPlan(r io.Reader, name string, in *model.Instance) (model.Plan, error) {
	f, err := input.Read(r, name)
	if err != nil {
		return nil, err
	}
	return parsePlan(f, in, &notes.Book{})
}

func parsePlan(f *input.File, in *model.Instance, book *notes.Book) (model.Plan, error) {
	switch head := skipComments(f.Text); {
	case head == "" && in.Len() > 0:
		return nil, f.Errorf(0, "the file is empty")
	case opensWith(head, `\{`):
		return readPlanJSON(f, in)
	case opensWith(head, `(format|general_information|cells)\s*\{`):
		plan, _, err := readAssignment(f, in, book)
		return plan, err
	case opensWith(f.Text, `[\d\s\x{a0}-]*$`):
		return readSolution(f, in)
	}
	return readPlanCSV(f, in, book)
}

// planVersionOf returns the version of the plan formats that an instance needs. Version 2 has the names of values.
func planVersionOf(in *model.Instance) string {
	if slices.ContainsFunc(in.Variables, func(v model.Variable) bool { return v.Names != nil }) {
		return "2"
	}
	return "1"
}

func isPlanVersion(version string, in *model.Instance) bool {
	return version == "1" || version == planVersionOf(in)
}

// valueName returns the name of a value of entry e, if it has one.
func (e planEntry) valueName(in *model.Instance, label int) (string, bool) {
	if in.Network != nil || label < 0 || label >= len(in.Variables[e.from].Names) {
		return "", false
	}
	return in.Variables[e.from].Names[label], true
}

// namedValue returns the label of the value of an id that has this name, or -1. It fails if the text cannot be a
// label either.
func (b *planBuilder) namedValue(id, text string) (int, error) {
	k, found := b.index.find(id)
	if !found || b.instance.Network != nil {
		return -1, nil
	}
	names := b.instance.Variables[b.entries[k].from].Names
	label := slices.Index(names, text)
	if _, err := parsePlanValue(text); label < 0 && names != nil && err != nil {
		return -1, fmt.Errorf("%s has no value %s", id, input.Quote(text))
	}
	return label, nil
}

// WritePlanFile writes a plan, whole or not at all, in the format of the path's extension: .csv, .sol,
// .ass, or else our JSON. A further .gz or .xz packs it.
func WritePlanFile(path string, in *model.Instance, plan model.Plan) error {
	if err := CheckPlanPath(path, in); err != nil {
		return err
	}
	if len(plan) != in.Len() {
		return errors.New("the plan belongs to another instance")
	}
	write := writePlanJSON
	switch _, extension := input.SplitName(path); extension {
	case ".csv":
		write = writePlanCSV
	case ".sol":
		write = writeSolution
	case ".ass":
		write = writeAssignment
	}
	return writePacked(path, func(w io.Writer) error { return write(w, in, plan) })
}

// CheckPlanPath reports whether the format of the path's extension can hold the plans of an instance.
// Call it before a long solve.
func CheckPlanPath(path string, in *model.Instance) error {
	switch _, extension := input.SplitName(path); {
	case extension == ".sol" && in.Objective == model.Blocking:
		return input.Errorf(path, 0, "a .sol file cannot leave demand unmet: use .json or .csv")
	case extension == ".ass":
		return input.Wrap(path, checkAssignable(in))
	}
	return nil
}
