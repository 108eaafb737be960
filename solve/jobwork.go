package solve

import (
	"context"
	"encoding/binary"
	"fmt"
	"time"

	"github.com/freqcut/freqcut/internal/ascent"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/internal/prooflog"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve/internal/jobs"
	"github.com/freqcut/freqcut/solve/internal/saved"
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
	if err := w.begin(ctx); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stopLooking := every(min(w.saveInterval(), lookInterval), func() {
		if w.sharePlans(); w.superseded() {
			cancel()
		}
	})
	_, err = limits.Watch(ctx, "part "+name, w.searchAndSave)
	if stopLooking(); err != nil {
		return err
	}
	if !w.stage.over(ctx) {
		return fmt.Errorf("part %s does not fit %w", name, limits.ErrMemory)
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
	job   *jobs.Folder
	part  *jobs.Part
	stage *stage
	// before is what earlier workers spent on the part.
	before saved.Effort
	// steps is nil unless the job keeps those of a certificate.
	steps *prooflog.Part
}

func (j *Job) newWorker(name string, settings Settings) (*worker, error) {
	p, err := j.folder.Find(name)
	if err != nil {
		return nil, err
	}
	// Each part's local search goes its own way.
	digest := saved.Digest{}.Child(name)
	settings.Seed += binary.LittleEndian.Uint64(digest[:])
	r, err := newSearchRun(j.folder.Instance, settings, setCheckpointInterval)
	return &worker{run: r, job: j.folder, part: p}, err
}

func (w *worker) superseded() bool { return w.job.IsDone(w.part) || w.job.IsSplit(w.part) }

// begin resumes the part's search, with the best plan in the folder.
func (w *worker) begin(ctx context.Context) error {
	if err := jobs.MakeFolders(w.job.Dir); err != nil {
		return err
	}
	progress, err := w.job.Progress(w.part)
	if err != nil {
		return err
	}
	problem := w.job.Problems[w.part.Component]
	ascent.BuildTables(ctx, problem)
	w.allot(ctx)
	w.stage, w.before = &stage{Incumbent: model.NewIncumbent(problem, model.Forbidden)}, progress.Effort
	searcher, err := w.resumeSearch(progress)
	if err != nil {
		return input.Errorf(w.job.Dir, 0, "part %s is damaged: %w", w.part.Name, err)
	}
	w.stage.searcher.Store(searcher)
	w.sharePlans()
	return nil
}

func (w *worker) sharePlans() { w.job.SharePlans(w.stage.Incumbent, w.part) }

func (w *worker) save() error {
	searcher := w.stage.searcher.Load()
	effort := w.before.Plus(effortOf(searcher, time.Since(w.started)))
	return w.job.Save(w.part, saved.Progress{Search: searcher.State(), Effort: effort, Dives: w.dives()})
}
