package peers

import (
	"fmt"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
)

// Group is a row of the summary that takes, on each instance, the fastest of some configurations.
type Group struct {
	Name    string
	Members []string
}

// View says how to summarise. The zero value takes plain geometric means of wall time.
type View struct {
	// Shift is in seconds.
	Shift float64
	CPU   bool
	// Groups come beside those of the peers.
	Groups []Group
	// Baseline is the row that ratios refer to; empty means the first.
	Baseline string
	// ProvedBy, if set, keeps the means to the instances that this row proves.
	ProvedBy string
}

// Summary is the comparison of an experiment's configurations.
type Summary struct {
	Clock    string  `json:"clock"`
	Shift    float64 `json:"shift"`
	Limit    float64 `json:"time_limit"`
	Baseline string  `json:"baseline"`
	// Instances has all of them, and Counted tells which are in the means: those that every row has run.
	Instances []string `json:"instances"`
	Counted   []bool   `json:"counted"`
	Rows      []Row    `json:"rows"`
	// Faults are the failures, wrong plans and contradictions.
	Faults []string `json:"faults"`
	// Pending counts the runs that have not ended.
	Pending int   `json:"pending"`
	Runs    []Run `json:"runs"`
}

// Row is a configuration or a group. Its totals cover the counted instances.
type Row struct {
	Name    string   `json:"name"`
	Members []string `json:"best_of,omitempty"`
	// Proved counts the instances that were proved in time under every seed.
	Proved int     `json:"proved"`
	Wall   float64 `json:"wall_seconds"`
	CPU    float64 `json:"cpu_seconds"`
	// Ratio is the mean time over that of the baseline.
	Ratio  float64 `json:"ratio"`
	Memory int64   `json:"peak_bytes"`
	// cells has one for each instance.
	cells []cell
}

// cell is one instance under one configuration, over all seeds.
type cell struct {
	runs []Run
	// Usage has the mean times and the largest memory.
	Usage
	// complete means that every run has ended and applies, and proved that each has its proof in time.
	complete, proved bool
}

func (v View) seconds(u Usage) float64 {
	if v.CPU {
		return u.CPU
	}
	return u.Wall
}

// shortest keeps a time that the clock could not resolve from making a geometric mean 0.
const shortest = 1e-3

func (v View) mean(usages []Usage) Usage {
	var total Usage
	if len(usages) == 0 {
		return total
	}
	for _, u := range usages {
		total.Wall += math.Log(max(u.Wall, shortest) + v.Shift)
		total.CPU += math.Log(max(u.CPU, shortest) + v.Shift)
		total.Memory = max(total.Memory, u.Memory)
	}
	n := float64(len(usages))
	return Usage{math.Exp(total.Wall/n) - v.Shift, math.Exp(total.CPU/n) - v.Shift, total.Memory}
}

func (v View) cell(runs []Run) cell {
	c := cell{runs: runs, complete: true, proved: true}
	var usages []Usage
	for _, r := range runs {
		o := r.Outcome
		if o == nil || o.Status == refused {
			return cell{runs: runs}
		}
		usage := o.Usage
		if o.Status != optimal && o.Status != infeasible || v.seconds(usage) > r.Limit {
			c.proved, usage.Wall, usage.CPU = false, r.Limit, r.Limit
		}
		usages = append(usages, usage)
	}
	c.Usage = v.mean(usages)
	return c
}

// Summarize compares the runs of an experiment, given in the order of [Experiment.Runs].
func Summarize(e Experiment, runs []Run, v View) (*Summary, error) {
	s := &Summary{Clock: "wall", Shift: v.Shift, Limit: e.Limit, Baseline: v.Baseline, Faults: []string{}, Runs: runs}
	if v.CPU {
		s.Clock = "cpu"
	}
	for _, c := range e.Configs {
		s.Rows = append(s.Rows, Row{Name: c.Name})
	}
	for i, ofInstance := range slices.Collect(slices.Chunk(runs, len(e.Configs)*len(e.Seeds))) {
		s.Instances = append(s.Instances, e.Instances[i].Name)
		s.Faults = append(s.Faults, faults(ofInstance)...)
		for k, ofConfig := range slices.Collect(slices.Chunk(ofInstance, len(e.Seeds))) {
			s.Rows[k].cells = append(s.Rows[k].cells, v.cell(ofConfig))
		}
	}
	for _, r := range runs {
		if r.Outcome == nil {
			s.Pending++
		}
	}
	for _, g := range append(peerGroups(e.Configs), v.Groups...) {
		if err := s.addGroup(g, v); err != nil {
			return nil, err
		}
	}
	if err := s.chooseInstances(v.ProvedBy); err != nil {
		return nil, err
	}
	return s, s.total(v)
}

// peerGroups returns the groups of the peers that take part.
func peerGroups(configs []Config) []Group {
	var groups []Group
	for _, c := range configs {
		p, ok := lookupPeer(c.Peer)
		if !ok {
			continue
		}
		i := slices.IndexFunc(groups, func(g Group) bool { return g.Name == p.group })
		if i < 0 {
			i, groups = len(groups), append(groups, Group{Name: p.group})
		}
		groups[i].Members = append(groups[i].Members, c.Name)
	}
	return groups
}

func (s *Summary) row(name string) (*Row, error) {
	var names []string
	for i, r := range s.Rows {
		if names = append(names, r.Name); r.Name == name {
			return &s.Rows[i], nil
		}
	}
	return nil, input.Usagef("there is no configuration or group %q, only %q", name, names)
}

func (s *Summary) addGroup(g Group, v View) error {
	if _, err := s.row(g.Name); err == nil {
		return input.Usagef("the name %q is taken by a configuration or group", g.Name)
	}
	var best []cell
	for _, name := range g.Members {
		member, err := s.row(name)
		if err != nil {
			return err
		}
		if best == nil {
			best = slices.Clone(member.cells)
		}
		for i, c := range member.cells {
			if best[i].complete && (!c.complete || v.seconds(c.Usage) < v.seconds(best[i].Usage)) {
				best[i] = c
			}
		}
	}
	s.Rows = append(s.Rows, Row{Name: g.Name, Members: g.Members, cells: best})
	return nil
}

func (s *Summary) chooseInstances(provedBy string) error {
	s.Counted = make([]bool, len(s.Instances))
	for i := range s.Counted {
		s.Counted[i] = !slices.ContainsFunc(s.Rows, func(r Row) bool { return !r.cells[i].complete })
	}
	if provedBy == "" {
		return nil
	}
	judge, err := s.row(provedBy)
	if err != nil {
		return err
	}
	for i, c := range judge.cells {
		s.Counted[i] = s.Counted[i] && c.proved
	}
	return nil
}

func (s *Summary) total(v View) error {
	if s.Baseline == "" {
		s.Baseline = s.Rows[0].Name
	}
	baseline, err := s.row(s.Baseline)
	if err != nil {
		return err
	}
	means := make([]float64, len(s.Rows))
	var reference float64
	for k := range s.Rows {
		r := &s.Rows[k]
		var usages []Usage
		for i, c := range r.cells {
			if s.Counted[i] {
				usages = append(usages, c.Usage)
			}
			if s.Counted[i] && c.proved {
				r.Proved++
			}
		}
		mean := v.mean(usages)
		r.Wall, r.CPU, r.Memory, means[k] = mean.Wall, mean.CPU, mean.Memory, v.seconds(mean)
		if r == baseline {
			reference = means[k]
		}
	}
	for k := 0; k < len(s.Rows) && reference > 0; k++ {
		s.Rows[k].Ratio = means[k] / reference
	}
	return nil
}

// faults returns what is wrong among the runs of one instance. No bound may pass the best checked plan,
// and no run may call the instance infeasible if there is one.
func faults(runs []Run) []string {
	var found []string
	var best *Run
	for i, r := range runs {
		o := r.Outcome
		if o != nil && (o.Status == failed || o.Status == wrong) {
			found = append(found, fmt.Sprintf("%v: %s: %s", r, o.Status, o.Note))
		}
		if o != nil && o.Objective != "" && (best == nil || o.better(o.Objective, best.Outcome.Objective)) {
			best = &runs[i]
		}
	}
	for _, r := range runs {
		o := r.Outcome
		if o == nil || best == nil {
			continue
		}
		plan := fmt.Sprintf("%s, seed %d has a plan of %s", best.Config.Name, best.Seed, best.Outcome.Objective)
		if o.Status == infeasible {
			found = append(found, fmt.Sprintf("%v: contradiction: it claims infeasibility, and %s", r, plan))
		} else if o.Bound != "" && o.better(best.Outcome.Objective, o.Bound) {
			found = append(found, fmt.Sprintf("%v: contradiction: its bound is %s, and %s", r, o.Bound, plan))
		}
	}
	return found
}
