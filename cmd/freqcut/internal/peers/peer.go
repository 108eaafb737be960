package peers

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// peer is another solver at one setting.
type peer struct {
	name, group string
	// export writes the instance into a folder.
	export func(ctx context.Context, in *model.Instance, dir string) (*exported, error)
	find   func(ctx context.Context) (program, error)
}

// program is an installed peer. It runs in the folder that has the exported instance.
type program struct {
	version string
	env     []string
	// files has the names and contents of further files that it needs.
	files   map[string]string
	command func(seed uint64, seconds float64) []string
	// read takes the answer from the program's output and from its files in dir.
	read func(output, dir string) (claim, error)
}

// claim is a peer's answer, in the terms of the exported file.
type claim struct {
	// Proved means that the search is complete: Values is optimal, or nil because there is no solution.
	Proved bool `json:"proved"`
	// Values has the variables by their position; those left out are 0.
	Values    map[int]float64 `json:"values"`
	Objective float64         `json:"objective"`
	Bound     *float64        `json:"bound"`
	// Timed is set by a program that leaves its own start-up out of its times.
	Timed *Usage `json:"timed"`
}

func peers() []peer {
	return []peer{
		{"highs", "mip", exportModel, findHiGHS},
		{"scip", "mip", exportModel, findSCIP},
		{"cbc", "mip", exportModel, findCBC},
		{"toulbar2-default", "toulbar2", exportWCSP, findToulbar2()},
		{"toulbar2-vac", "toulbar2", exportWCSP, findToulbar2("-A", "-V", "-l", "-vacint")},
		{"toulbar2-btd", "toulbar2", exportWCSP, findToulbar2("-B=1", "-O=-3", "-A")},
	}
}

func lookupPeer(name string) (peer, bool) {
	for _, p := range peers() {
		if p.name == name {
			return p, true
		}
	}
	return peer{}, false
}

// PeerNames lists what [Peers] takes: the peers, their groups, and "all".
func PeerNames() []string {
	var names, groups []string
	for _, p := range peers() {
		names, groups = append(names, p.name), append(groups, p.group)
	}
	return slices.Concat(names, slices.Compact(groups), []string{"all"})
}

// Peers returns the configurations that names stand for.
func Peers(names []string) ([]Config, error) {
	for _, name := range names {
		if !slices.Contains(PeerNames(), name) {
			return nil, input.Usagef("unknown peer %q; there are %s", name, strings.Join(PeerNames(), ", "))
		}
	}
	var configs []Config
	for _, p := range peers() {
		if slices.ContainsFunc(names, func(name string) bool { return name == p.name || name == p.group || name == "all" }) {
			configs = append(configs, Config{Name: p.name, Peer: p.name})
		}
	}
	return configs, nil
}

// Available returns why a configuration cannot run on this machine, or nil.
func (r *Runner) Available(ctx context.Context, c Config) error {
	if c.Peer == "" {
		return nil
	}
	_, _, err := r.findPeer(ctx, c.Peer)
	return err
}

func (r *Runner) findPeer(ctx context.Context, name string) (peer, program, error) {
	p, known := lookupPeer(name)
	if !known {
		return p, program{}, input.Usagef("unknown peer %q", name)
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if found, ok := r.programs[name]; ok {
		return p, found, nil
	}
	found, err := p.find(ctx)
	if err == nil {
		r.programs[name] = found
	}
	return p, found, err
}

func (a attempt) solveWithPeer(ctx context.Context, o *Outcome) error {
	p, found, err := a.runner.findPeer(ctx, a.Config.Peer)
	if err != nil {
		return fmt.Errorf("%s: %w", a.Config.Peer, err)
	}
	o.Solver = found.version
	file, err := p.export(ctx, a.in, a.scratch)
	if errors.Is(err, formulations.ErrNotApplicable) {
		o.Status, o.Note = refused, err.Error()
		return nil
	}
	if err != nil {
		return err
	}
	dir, err := filepath.Abs(a.scratch)
	if err != nil {
		return err
	}
	for name, content := range found.files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			return err
		}
	}
	env := append([]string{"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1"}, found.env...)
	t, err := a.launch(ctx, process{Command: found.command(a.Seed, a.Limit), Dir: dir, Env: env})
	if err != nil {
		return err
	}
	o.Usage = t.Usage
	c, err := found.read(t.stdout, dir)
	if err == nil {
		err = o.takeClaim(a.in, file, c)
	}
	if err != nil {
		a.noAnswer(o, t, err)
	}
	return nil
}

// slack is how far a peer's floating-point number may be from the cost that it stands for.
func slack(x float64) float64 { return 1e-6 * max(math.Abs(x), 1) }

// takeClaim checks a peer's answer and puts it in the instance's terms.
func (o *Outcome) takeClaim(in *model.Instance, file *exported, c claim) error {
	if c.Timed != nil {
		o.Wall, o.CPU = c.Timed.Wall, c.Timed.CPU
	}
	units, bound := in.CostUnits(), model.Cost(0)
	if c.Bound != nil && math.Abs(*c.Bound) < float64(model.MaxTotal) {
		bound = max(0, model.Cost(math.Ceil(*c.Bound+file.offset-slack(*c.Bound))))
	}
	o.Status = unknown
	if c.Values == nil && c.Proved {
		o.Status = infeasible
		return nil
	}
	if c.Values != nil {
		plan, err := file.decode(c.Values)
		if err != nil {
			return err
		}
		cost, ok := o.takePlan(in, plan)
		if !ok {
			return nil
		}
		// A model may charge a solution more than its plan costs, but never less.
		claimed, margin := c.Objective+file.offset, 0.5+slack(c.Objective)
		switch excess := float64(cost) - claimed; {
		case excess > margin:
			o.Status, o.Note = wrong, fmt.Sprintf("its plan scores %s, not the %.12g that it claims", o.Objective, units.Convert(claimed))
			return nil
		case c.Proved && excess < -margin:
			o.Status, bound = optimal, model.Cost(math.Round(claimed)) // The summary tells the contradiction.
		case c.Proved:
			o.Status, bound = optimal, cost
		default:
			o.Status = feasible
		}
	}
	o.Bound = json.Number(units.Format(bound))
	return nil
}
