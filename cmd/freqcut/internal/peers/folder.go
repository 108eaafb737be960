package peers

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
)

// Folder holds the latest experiment in experiment.json, and every run ever made in runs/KEY.json. A run
// writes only its own files, so any number of processes and machines can share the folder.
type Folder string

const (
	experimentFormat = "freqcut-bench"
	runFormat        = "freqcut-bench-run"
	folderVersion    = 1
)

// envelope is a stored file.
type envelope[T Experiment | Run] struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Content T      `json:"content"`
}

func store[T Experiment | Run](path, format string, content T) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(envelope[T]{format, folderVersion, content})
	})
}

func load[T Experiment | Run](path, format string) (T, error) {
	var e envelope[T]
	var text []byte
	err := atomicfile.RetryStale(func() (err error) {
		text, err = os.ReadFile(path)
		return err
	})
	if err != nil {
		return e.Content, err
	}
	// A later version may hold anything, so its number counts for more than a mismatch of types.
	switch err = json.Unmarshal(text, &e); {
	case e.Format == format && e.Version != folderVersion:
		err = input.Errorf(path, 0, "this file has version %d, and this freqcut reads version %d", e.Version, folderVersion)
	case err != nil:
		err = input.Errorf(path, 0, "this file is damaged: %w", err)
	case e.Format != format:
		err = input.Errorf(path, 0, "this is not a %s file", format)
	}
	return e.Content, err
}

func (f Folder) experimentPath() string    { return filepath.Join(string(f), "experiment.json") }
func (f Folder) runPath(key string) string { return filepath.Join(string(f), "runs", key+".json") }
func (f Folder) logPath(key string) string { return filepath.Join(string(f), "runs", key+".log") }

// Experiment returns the experiment that was last saved, and whether there is one.
func (f Folder) Experiment() (e Experiment, found bool, err error) {
	e, err = load[Experiment](f.experimentPath(), experimentFormat)
	if errors.Is(err, fs.ErrNotExist) {
		return e, false, nil
	}
	if err != nil {
		return e, false, err
	}
	if err := e.Validate(); err != nil {
		return e, false, input.Errorf(f.experimentPath(), 0, "%w", err)
	}
	return e, true, nil
}

// SaveExperiment replaces the experiment. The runs of earlier ones stay.
func (f Folder) SaveExperiment(e Experiment) error {
	return store(f.experimentPath(), experimentFormat, e)
}

// Save stores a run. One without an outcome is a task for whoever gets its key.
func (f Folder) Save(r Run) error { return store(f.runPath(r.Key()), runFormat, r) }

// Run returns the stored run with a key.
func (f Folder) Run(key string) (Run, error) {
	path := f.runPath(key)
	r, err := load[Run](path, runFormat)
	switch {
	case err != nil:
	case r.Key() != key:
		err = input.Errorf(path, 0, "this file holds another run")
	case r.Outcome != nil && !r.Outcome.wellFormed():
		err = input.Errorf(path, 0, "this file is damaged: its outcome is not one that a run can have")
	}
	return r, err
}

func (o *Outcome) wellFormed() bool {
	known := slices.Contains([]string{optimal, feasible, infeasible, unknown, refused, failed, wrong}, o.Status)
	return known && o.Wall >= 0 && o.CPU >= 0 && exact(cmp.Or(o.Objective, "0")) != nil && exact(cmp.Or(o.Bound, "0")) != nil
}

// Runs returns the runs of an experiment, with the outcomes that the folder has.
func (f Folder) Runs(e Experiment) ([]Run, error) {
	runs := e.Runs()
	for i := range runs {
		stored, err := f.Run(runs[i].Key())
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		runs[i].Outcome = stored.Outcome
	}
	return runs, nil
}
