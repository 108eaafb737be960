package peers

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
)

// Experiment is every instance under every configuration and seed.
type Experiment struct {
	Instances []Instance `json:"instances"`
	Configs   []Config   `json:"configs"`
	Seeds     []uint64   `json:"seeds"`
	// Limit is the time for one run, in seconds.
	Limit float64 `json:"time_limit"`
}

// Instance is a file or CALMA folder, and how to read it.
type Instance struct {
	Name      string          `json:"name"`
	Path      string          `json:"path"`
	Format    string          `json:"format,omitempty"`
	Objective model.Objective `json:"objective,omitempty"`
	// Digest identifies the content, so that results follow a file that moves and not one that changes.
	Digest string `json:"sha256"`
}

// Config is a peer, or freqcut with flags for its solve command.
type Config struct {
	Name  string   `json:"name"`
	Peer  string   `json:"peer,omitempty"`
	Flags []string `json:"flags,omitempty"`
}

// Run is one cell of an experiment.
type Run struct {
	Instance Instance `json:"instance"`
	Config   Config   `json:"config"`
	Seed     uint64   `json:"seed"`
	Limit    float64  `json:"time_limit"`
	// Outcome is nil until the run has ended.
	Outcome *Outcome `json:"outcome,omitempty"`
}

// The statuses that a run can have beside those of a solve.
const (
	optimal    = "optimal"
	feasible   = "feasible"
	infeasible = "infeasible"
	unknown    = "unknown"
	refused    = "refused" // the configuration does not apply to the instance
	failed     = "failed"  // it crashed, or its answer could not be read
	wrong      = "wrong"   // its plan is not what it claims
)

// Outcome is the checked answer of a run.
type Outcome struct {
	Status string `json:"status"`
	// Objective is the plan's score on the original instance. Both are in the file's units, and empty if
	// there is none.
	Objective json.Number `json:"objective,omitempty"`
	Bound     json.Number `json:"bound,omitempty"`
	Maximize  bool        `json:"maximize,omitempty"`
	Usage
	// Solver names the program and its version.
	Solver string `json:"solver"`
	Host   string `json:"host,omitempty"`
	// Note is the reason for a status that is not a solve's.
	Note string `json:"note,omitempty"`
}

// Key names the run's files. It covers what decides the outcome, and so neither names nor paths.
func (r Run) Key() string {
	in, c := r.Instance, r.Config
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q %q %d %g", in.Digest, in.Format, in.Objective, c.Peer, c.Flags, r.Seed, r.Limit))
	return hex.EncodeToString(sum[:10])
}

func (r Run) String() string {
	return fmt.Sprintf("%s, %s, seed %d", r.Instance.Name, r.Config.Name, r.Seed)
}

// Pending reports that the run has not ended, or has failed and deserves another try.
func (r Run) Pending() bool { return r.Outcome == nil || r.Outcome.Status == failed }

// Runs lists the runs instance by instance, so that an interrupted experiment has whole lines to show.
func (e Experiment) Runs() []Run {
	var runs []Run
	for _, in := range e.Instances {
		for _, c := range e.Configs {
			for _, seed := range e.Seeds {
				runs = append(runs, Run{Instance: in, Config: c, Seed: seed, Limit: e.Limit})
			}
		}
	}
	return runs
}

// Validate returns the first thing that is wrong with the experiment, or nil.
func (e Experiment) Validate() error {
	switch {
	case len(e.Instances) == 0 || len(e.Configs) == 0 || len(e.Seeds) == 0:
		return input.Usagef("an experiment needs an instance, a configuration and a seed")
	case e.Limit <= 0:
		return input.Usagef("the time limit must be positive")
	case len(slices.Compact(slices.Sorted(slices.Values(e.Seeds)))) < len(e.Seeds):
		return input.Usagef("a seed is given twice")
	case slices.Max(e.Seeds) > largestSeed:
		return input.Usagef("seeds go up to %d, as the peers take no more", largestSeed)
	}
	for i, c := range e.Configs {
		if _, known := lookupPeer(c.Peer); c.Peer != "" && !known {
			return input.Usagef("unknown peer %q", c.Peer)
		}
		for _, other := range e.Configs[:i] {
			if other.Name == c.Name {
				return input.Usagef("two configurations are named %q", c.Name)
			}
			if other.Peer == c.Peer && slices.Equal(other.Flags, c.Flags) {
				return input.Usagef("the configurations %q and %q are the same", other.Name, c.Name)
			}
		}
	}
	return nil
}

const largestSeed = 1<<31 - 2

// Instances reads each path once, so that bad input is told before any run. A name is the file's, or
// the path as given where two would be alike.
func Instances(paths []string, formatName string, objective model.Objective) ([]Instance, error) {
	instances := make([]Instance, len(paths))
	uses := map[string]int{}
	for i, path := range paths {
		if path == "-" {
			return nil, input.Usagef("bench reads an instance many times, so it cannot come from standard input")
		}
		in := Instance{Path: path, Format: formatName, Objective: objective}
		_, err := in.read()
		if err != nil {
			return nil, err
		}
		if in.Path, err = filepath.Abs(path); err != nil {
			return nil, err
		}
		if in.Digest, err = digest(path); err != nil {
			return nil, err
		}
		if j := slices.IndexFunc(instances[:i], func(other Instance) bool { return other.Digest == in.Digest }); j >= 0 {
			return nil, input.Errorf(path, 0, "this is the same instance as %s", paths[j])
		}
		in.Name, _ = input.SplitName(in.Path)
		instances[i] = in
		uses[in.Name]++
	}
	for i := range instances {
		if uses[instances[i].Name] > 1 {
			instances[i].Name = paths[i]
		}
	}
	return instances, nil
}

func (in Instance) read() (*model.Instance, error) {
	source, err := format.Open(in.Path, format.Settings{Format: in.Format, Objective: in.Objective})
	if err != nil {
		return nil, err
	}
	if source.IsMILP() {
		return nil, input.Errorf(in.Path, 0, "this is a general MILP, which bench does not take")
	}
	return source.Instance()
}

// digest hashes a file, or the names and contents of the files of a folder.
func digest(path string) (string, error) {
	hash := sha256.New()
	entries, err := os.ReadDir(path)
	if err != nil {
		err = copyFile(hash, path)
	}
	for _, entry := range entries {
		if err == nil && !entry.IsDir() {
			fmt.Fprintf(hash, "%q", entry.Name())
			err = copyFile(hash, filepath.Join(path, entry.Name()))
		}
	}
	return hex.EncodeToString(hash.Sum(nil)), err
}

func copyFile(w io.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(w, file)
	return err
}
