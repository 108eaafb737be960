package solve

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/saved"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/reduce"
)

// Job is a folder that holds a search in parts, and all that is needed to solve them. [Split] makes one.
//
// Any number of processes on any machines may use a folder at once, and may be killed at any moment. There
// are no locks: each file is replaced whole, and states facts that stay true whatever the other files say.
type Job struct {
	dir  string
	file *saved.Job
	// problems has the components, in the order of the file.
	problems []*model.Problem
}

// The entries of a job's folder. A part's files are in partsFolder, under its name and an ending.
const (
	jobFile     = "job"
	partsFolder = "parts"
	plansFolder = "plans"

	// A part's last word has a file of its own, so that a slower twin cannot write over it.
	stateEnding = ".state"
	doneEnding  = ".done"
	splitEnding = ".split"
)

// OpenJob reads the job in a folder.
func OpenJob(dir string) (*Job, error) {
	path := filepath.Join(dir, jobFile)
	file, err := saved.ReadJob(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, input.Errorf(dir, 0, "there is no job here: %w", fs.ErrNotExist)
	}
	if err != nil {
		return nil, err
	}
	j := &Job{dir: dir, file: file}
	if file.Base.Proof == nil {
		return j, nil
	}
	components := reduce.Components(file.Base.Proof.Reduced.Problem)
	vertices := make([][]int, len(components))
	for i, c := range components {
		vertices[i] = c.Vertices
	}
	order, err := matchComponents(vertices, file.Base.Proof.Components)
	if err != nil {
		return nil, input.Errorf(path, 0, "the job is damaged: %w", err)
	}
	for _, i := range order {
		j.problems = append(j.problems, components[i].Problem)
	}
	return j, nil
}

// newSearchRun returns a run of the method Search. It solves no linear program, so it looks for no engine.
func newSearchRun(in *model.Instance, settings Settings) (*run, error) {
	if settings.Method != "" && settings.Method != Auto && settings.Method != Search || settings.Checkpoint != "" {
		return nil, input.Usagef("a job uses the method search, and keeps its checkpoints in its own folder")
	}
	settings.Method, settings.Engine = Search, simplex.Engine()
	r, err := newRun(in, settings)
	if err != nil {
		return nil, err
	}
	return r, r.checkUse()
}

// part is a part of a job, as it was cut. The third part of part 7 is named 7.3.
type part struct {
	saved.Part
	name   string
	parent *part
	// digest goes into each file about the part, and ties it to the cut that made the part.
	digest saved.Digest
}

// partsOf returns the parts of a cut. The parent is nil for the job's own.
func partsOf(cut *saved.Cut, parent *part) []*part {
	parts := make([]*part, len(cut.Parts))
	for i, stored := range cut.Parts {
		name := strconv.Itoa(i + 1)
		if parent != nil {
			name, stored.Component = parent.name+"."+name, parent.Component
		}
		parts[i] = &part{stored, name, parent, cut.Digest.Child(name)}
	}
	return parts
}

func (j *Job) path(p *part, ending string) string {
	return filepath.Join(j.dir, partsFolder, p.name+ending)
}

// makeFolders is called before any writing, since a copy of a job may have lost its empty folders.
func (j *Job) makeFolders() error {
	return errors.Join(os.MkdirAll(filepath.Join(j.dir, partsFolder), 0o777), os.MkdirAll(filepath.Join(j.dir, plansFolder), 0o777))
}

func (j *Job) find(name string) (*part, error) {
	for parts := partsOf(j.file.Cut, nil); ; {
		i := slices.IndexFunc(parts, func(p *part) bool { return strings.HasPrefix(name+".", p.name+".") })
		if i < 0 {
			break
		}
		if parts[i].name == name {
			return parts[i], nil
		}
		cut, err := saved.ReadCut(j.path(parts[i], splitEnding), parts[i].digest)
		if errors.Is(err, fs.ErrNotExist) {
			break
		}
		if err != nil {
			return nil, err
		}
		parts = partsOf(cut, parts[i])
	}
	return nil, input.Errorf(j.dir, 0, "the job has no part %q", name)
}

// isDone reports whether the part, or one that it came from, is solved.
func (j *Job) isDone(p *part) bool {
	last, err := saved.ReadProgress(j.path(p, doneEnding), p.digest)
	return err == nil && len(last.Search.Open) == 0 || p.parent != nil && j.isDone(p.parent)
}

func (j *Job) isSplit(p *part) bool {
	_, err := saved.ReadCut(j.path(p, splitEnding), p.digest)
	return err == nil
}

// progress returns how far an unfinished part has come. A damaged record only costs the work in it.
func (j *Job) progress(p *part) (saved.Progress, error) {
	progress, err := saved.ReadProgress(j.path(p, stateEnding), p.digest)
	if _, unfit := errors.AsType[saved.Unfit](err); unfit || errors.Is(err, fs.ErrNotExist) {
		return saved.Progress{Search: p.Search}, nil
	}
	return progress, err
}

// planName says in the name what a shared assignment costs, so that only better ones need be read.
const planName = "component%d-cost%d"

// sharedPlans lists the costs of the assignments in the folder for each component, the least first.
func (j *Job) sharedPlans() map[int][]model.Cost {
	entries, _ := os.ReadDir(filepath.Join(j.dir, plansFolder))
	costs := map[int][]model.Cost{}
	for _, entry := range entries {
		var component int
		var cost model.Cost
		if _, err := fmt.Sscanf(entry.Name(), planName, &component, &cost); err == nil {
			costs[component] = append(costs[component], cost)
		}
	}
	for _, list := range costs {
		slices.Sort(list)
	}
	return costs
}

func (j *Job) planPath(component int, cost model.Cost) string {
	return filepath.Join(j.dir, plansFolder, fmt.Sprintf(planName, component, cost))
}

// takePlan offers a component's stage the best of its shared assignments. Each is scored, so none is trusted.
func (j *Job) takePlan(s *stage, component int, costs []model.Cost) {
	for _, cost := range costs {
		if cost >= s.Cost() {
			return
		}
		if a, err := saved.ReadAssignment(j.planPath(component, cost), j.file.Cut.Digest); err == nil {
			s.Offer(a)
		}
	}
}
