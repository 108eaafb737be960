package solve

import (
	"encoding/json"
	"errors"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/saved"
	"github.com/freqcut/freqcut/model"
)

// PartState is how far a part of a [Job] has come.
type PartState string

// The states of a part.
const (
	PartWaiting PartState = "waiting" // no worker has saved anything
	PartStarted PartState = "started" // a worker has saved some progress, and may or may not still run
	PartSplit   PartState = "split"   // its own parts have taken its place
	PartDone    PartState = "done"    // it holds nothing better than the best plan
)

// Part describes a part of a [Job].
type Part struct {
	// Name is a number from 1, and for the third part of part 7 it is 7.3.
	Name  string    `json:"name"`
	State PartState `json:"state"`
	// Seconds and Work, as in [decomposition.SearchStats], are what workers have recorded for it. They
	// include splitting it again, but not its own parts.
	Seconds float64 `json:"seconds"`
	Work    int64   `json:"work"`
}

// JobResult is what the files of a [Job] establish together.
type JobResult struct {
	// Result has as its Time that of the split and all parts, added up.
	Result *Result
	// Split is the cutting of the instance, as a part without a name.
	Split Part
	// Parts lists all parts, each before its own.
	Parts []Part
	// Ignored has the fault of each file that could not be used. Its work counts as not done.
	Ignored []error
}

// Open returns the names of the parts that need a worker.
func (m *JobResult) Open() []string {
	var names []string
	for _, p := range m.Parts {
		if p.State == PartWaiting || p.State == PartStarted {
			names = append(names, p.Name)
		}
	}
	return names
}

// Projection returns how long the recorded work would take on so many workers: the split, and then each
// part on the first worker that is free. It knows nothing of queues, and takes the parts' times as fixed.
func (m *JobResult) Projection(workers int) time.Duration {
	free := make([]float64, min(max(workers, 1), len(m.Parts)+1))
	ends := map[string]float64{}
	for _, p := range m.Parts {
		i := slices.Index(free, slices.Min(free))
		free[i] = max(free[i], ends[parentName(p.Name)]) + p.Seconds
		ends[p.Name] = free[i]
	}
	return time.Duration((m.Split.Seconds + slices.Max(free)) * float64(time.Second))
}

func parentName(name string) string { return name[:max(strings.LastIndexByte(name, '.'), 0)] }

// MarshalJSON writes the object that "freqcut merge --json" prints: that of the Result, and the parts.
func (m *JobResult) MarshalJSON() ([]byte, error) {
	result, err := json.Marshal(m.Result)
	if err != nil {
		return nil, err
	}
	more, err := json.Marshal(struct {
		SplitSeconds float64 `json:"split_seconds"`
		OpenParts    int     `json:"open_parts"`
		Parts        []Part  `json:"parts"`
	}{m.Split.Seconds, len(m.Open()), append([]Part{}, m.Parts...)})
	if err != nil {
		return nil, err
	}
	return slices.Concat(result[:len(result)-1], []byte(","), more[1:]), nil
}

// Merge returns the best plan in the folder and a valid bound. It may be called at any moment, and writes
// nothing. The status is Optimal only if no part can hold a better plan.
func (j *Job) Merge() (*JobResult, error) {
	r, err := newSearchRun(j.file.Instance, Settings{})
	if err != nil {
		return nil, err
	}
	p, err := r.resume(j.file.Base)
	if err != nil {
		return nil, input.Errorf(j.dir, 0, "the job is damaged: %w", err)
	}
	m := &merger{job: j, total: j.file.Cut.Effort}
	m.Split = Part{State: PartDone, Seconds: m.total.Time.Seconds(), Work: m.total.Work}
	if p != nil && p.split != nil {
		m.gather(p.split)
		r.collect(p)
		r.notePresolved(p.whole, len(p.split.parts))
	}
	r.use(Search)
	if m.Result, err = r.finish(); err != nil {
		return nil, err
	}
	m.Result.Time, m.Result.Stats.Nodes, m.Result.History = m.total.Time, m.total.Nodes, nil
	for i, outdone := range m.outdone {
		if outdone() || m.Result.Bound == m.Result.Cost {
			m.Parts[i].State = PartDone
		}
	}
	return &m.JobResult, nil
}

// merger reads the files of a job into the stages of its components.
type merger struct {
	JobResult
	job   *Job
	total saved.Effort
	// outdone tells for each of Parts whether its bound has met its component's best assignment.
	outdone []func() bool
}

func (m *merger) gather(sp *split) {
	order, _ := matchComponents(sp.vertices, m.job.file.Base.Proof.Components) // Resuming has checked it.
	bounds := map[int]model.Cost{}
	for _, p := range partsOf(m.job.file.Cut, nil) {
		bound := m.visit(p, sp.parts[order[p.Component]], 0)
		if least, found := bounds[p.Component]; !found || bound < least {
			bounds[p.Component] = bound
		}
	}
	plans := m.job.sharedPlans()
	for component, i := range order {
		m.job.takePlan(sp.parts[i], component, plans[component])
		sp.parts[i].Raise(bounds[component])
	}
}

// visit offers a component's stage the assignments of a part and of its own parts, and returns the part's
// bound, which is at least floor. Each record bounds the part, and so does the least of its own parts.
func (m *merger) visit(p *part, s *stage, floor model.Cost) model.Cost {
	state, progress := PartWaiting, saved.Progress{Search: p.Search}
	// A worker removes the state after it has written the last word, so this order misses neither.
	if read, err := saved.ReadProgress(m.job.path(p, stateEnding), p.digest); m.usable(err) {
		state, progress = PartStarted, read
	}
	if read, err := saved.ReadProgress(m.job.path(p, doneEnding), p.digest); m.usable(err) && len(read.Search.Open) == 0 {
		state, progress = PartDone, read
	}
	if progress.Search.Cutoff < s.Cost() {
		s.Offer(progress.Search.Best)
	}
	bound := max(floor, p.Search.Bound(), progress.Search.Bound())
	var children []*part
	if cut, err := saved.ReadCut(m.job.path(p, splitEnding), p.digest); m.usable(err) && len(cut.Parts) > 0 {
		children, progress.Effort = partsOf(cut, p), progress.Effort.Plus(cut.Effort)
		state = PartSplit
	}
	m.total = m.total.Plus(progress.Effort)
	m.Parts = append(m.Parts, Part{p.name, state, progress.Effort.Time.Seconds(), progress.Effort.Work})
	m.outdone = append(m.outdone, func() bool { return bound >= s.Cost() })
	if children != nil {
		least := model.Forbidden
		for _, child := range children {
			least = min(least, m.visit(child, s, bound))
		}
		bound = least
	}
	return bound
}

func (m *merger) usable(err error) bool {
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		m.Ignored = append(m.Ignored, err)
	}
	return err == nil
}
