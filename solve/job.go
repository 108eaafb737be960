package solve

import (
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve/internal/jobs"
)

// Job is a folder that holds a search in parts, and all that is needed to solve them. [Split] makes one.
//
// Any number of processes on any machines may use a folder at once, and may be killed at any moment.
type Job struct{ folder *jobs.Folder }

// OpenJob reads the job in a folder.
func OpenJob(dir string) (*Job, error) {
	folder, err := jobs.Open(dir)
	if err != nil {
		return nil, err
	}
	return &Job{folder}, nil
}

// newSearchRun returns a run of the method Search. It solves no linear program, so it looks for no engine.
func newSearchRun(in *model.Instance, settings Settings, heeded ...setting) (*run, error) {
	if settings.Method != "" && settings.Method != Auto && settings.Method != Search || settings.Checkpoint != "" {
		return nil, input.Usagef("a job uses the method search, and keeps its checkpoints in its own folder")
	}
	chosen := settings.chosen()
	settings.Method, settings.Engine = Search, simplex.Engine()
	r, err := newRun(in, settings)
	if err != nil {
		return nil, err
	}
	return r, r.checkJob(chosen, heeded...)
}
