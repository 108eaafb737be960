package solve

import (
	"context"
	"encoding/binary"
	"fmt"
	"os"
	"time"

	"github.com/freqcut/freqcut/internal/bnb"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/saved"
	"github.com/freqcut/freqcut/model"
)

// lookInterval is the longest time between two looks at the folder, which hundreds of workers may share.
const lookInterval = 5 * time.Second

// Work solves one part, from where the last worker left it. It exchanges plans with other workers, and saves
// its state at the CheckpointInterval and when ctx ends. It stops, or does not start, if the part is
// solved or split by someone else. Of the settings it also heeds Threads, Seed, MemoryLimit and OnCheckpoint.
func (j *Job) Work(ctx context.Context, name string, settings Settings) error {
	w, err := j.newWorker(name, settings)
	if err != nil || w.superseded() {
		return err
	}
	if err := w.begin(); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stopSaving := every(w.saveInterval(), func() { w.noteSave(w.save()) })
	stopLooking := every(min(w.saveInterval(), lookInterval), func() {
		if w.sharePlans(); w.superseded() {
			cancel()
		}
	})
	err = w.search(ctx, w.stage)
	stopLooking()
	if stopSaving(); err != nil {
		return err
	}
	if !w.stage.over(ctx) {
		return fmt.Errorf("part %s does not fit the memory limit", name)
	}
	w.sharePlans()
	// A worker that ends the same part clears its unfinished saves, ours included, and then none is needed.
	if err := w.save(); err != nil && !w.superseded() {
		return err
	}
	return nil
}

// worker is a run on one part. The bound of its stage holds only within the part.
type worker struct {
	*run
	job   *Job
	part  *part
	stage *stage
	// before is what earlier workers spent on the part, and shared the least cost that others know of.
	before saved.Effort
	shared model.Cost
}

func (j *Job) newWorker(name string, settings Settings) (*worker, error) {
	p, err := j.find(name)
	if err != nil {
		return nil, err
	}
	// Each part's local search goes its own way.
	digest := saved.Digest{}.Child(name)
	settings.Seed += binary.LittleEndian.Uint64(digest[:])
	r, err := newSearchRun(j.file.Instance, settings)
	return &worker{run: r, job: j, part: p}, err
}

func (w *worker) superseded() bool { return w.job.isDone(w.part) || w.job.isSplit(w.part) }

// begin resumes the part's search, with the best plan in the folder.
func (w *worker) begin() error {
	if err := w.job.makeFolders(); err != nil {
		return err
	}
	progress, err := w.job.progress(w.part)
	if err != nil {
		return err
	}
	problem := w.job.problems[w.part.Component]
	buildTables(problem)
	w.stage, w.before = &stage{Incumbent: model.NewIncumbent(problem, model.Forbidden)}, progress.Effort
	searcher, err := bnb.Resume(w.stage.Incumbent, progress.Search, w.forSearch())
	if err != nil {
		return input.Errorf(w.job.dir, 0, "part %s is damaged: %w", w.part.name, err)
	}
	w.stage.searcher.Store(searcher)
	w.shared = w.part.Search.Cutoff
	w.sharePlans()
	return nil
}

// sharePlans takes the best assignment from the folder, or puts a better one there. If that fails, it is
// tried again next time, and the part's own state has the assignment anyway.
func (w *worker) sharePlans() {
	component := w.part.Component
	costs := w.job.sharedPlans()[component]
	if w.job.takePlan(w.stage, component, costs); len(costs) > 0 {
		w.shared = min(w.shared, costs[0])
	}
	if a, found := w.stage.Best(); found {
		if cost := w.stage.Problem().Score(a); cost < w.shared {
			_ = saved.WriteAssignment(w.job.planPath(component, cost), w.job.file.Cut.Digest, a)
		}
	}
}

// save writes the part's state, or its last word if nothing is open.
func (w *worker) save() error {
	searcher := w.stage.searcher.Load()
	state := searcher.Snapshot()
	progress := saved.Progress{Search: state, Effort: w.before.Plus(effortOf(searcher, time.Since(w.started)))}
	statePath := w.job.path(w.part, stateEnding)
	if len(state.Open) > 0 {
		return saved.WriteProgress(statePath, w.part.digest, progress)
	}
	progress.Search = &bnb.Snapshot{Cutoff: state.Cutoff, Best: state.Best}
	if err := saved.WriteProgress(w.job.path(w.part, doneEnding), w.part.digest, progress); err != nil {
		return err
	}
	if os.Remove(statePath) == nil {
		saved.RemoveLeftovers(statePath)
	}
	return nil
}
