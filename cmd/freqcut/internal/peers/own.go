package peers

import (
	"context"
	"encoding/json"
	"fmt"
	"math/big"
	"strings"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
)

// exitRefused is the status with which freqcut declines a request.
const exitRefused = 2

func (a attempt) solveWithFreqcut(ctx context.Context, o *Outcome) error {
	// The configuration's flags come later, so that they can ask for more threads.
	command := []string{a.runner.executable, "solve", a.Instance.Path, "--json", "--quiet", "--threads=1",
		fmt.Sprint("--seed=", a.Seed), fmt.Sprint("--time-limit=", a.limit()),
		"--format=" + a.Instance.Format, "--objective=" + string(a.Instance.Objective)}
	t, err := a.launch(ctx, process{Command: append(command, a.Config.Flags...)})
	if err != nil {
		return err
	}
	o.Usage, o.Solver = t.Usage, a.runner.Build
	// A Go program that panics exits with the same status, but does not end on a message of its own.
	if reason, own := strings.CutPrefix(lastLine(t.stderr), "freqcut: "); own && t.Exit == exitRefused {
		o.Status, o.Note = refused, reason
	} else if err := o.readAnswer(a.in, t.stdout); err != nil {
		a.noAnswer(o, t, err)
	}
	return nil
}

// readAnswer takes and checks the output of "solve --json".
func (o *Outcome) readAnswer(in *model.Instance, text string) error {
	var answer struct {
		Status           string
		Objective, Bound json.Number
	}
	if err := json.Unmarshal([]byte(text), &answer); err != nil {
		return err
	}
	o.Status, o.Bound = answer.Status, answer.Bound
	if answer.Objective != "" {
		plan, err := format.ReadPlan(strings.NewReader(text), "answer.json", in)
		if err != nil {
			return err
		}
		if _, ok := o.takePlan(in, plan); !ok {
			return nil
		}
	}
	if o.Objective != answer.Objective {
		o.Status, o.Note = wrong, fmt.Sprintf("its plan scores %s, not the %s that it claims", o.Objective, answer.Objective)
	} else if o.Status == optimal && (o.Objective == "" || o.Bound != o.Objective) {
		o.Status, o.Note = wrong, fmt.Sprintf("it claims optimality with objective %q and bound %q", o.Objective, o.Bound)
	}
	return nil
}

// takePlan scores a plan on the original instance, and marks the run wrong if it breaks a hard rule.
func (o *Outcome) takePlan(in *model.Instance, plan model.Plan) (cost model.Cost, ok bool) {
	score := in.Score(plan)
	for _, v := range score.Violations {
		if v.Cost >= model.Forbidden {
			o.Status, o.Note = wrong, "its plan is infeasible: "+v.Reason
			return 0, false
		}
	}
	o.Objective = json.Number(in.FormatObjective(plan, score.Cost))
	return score.Cost, true
}

// exact returns the value of a number, or nil if it is none.
func exact(n json.Number) *big.Rat {
	value, _ := new(big.Rat).SetString(string(n))
	return value
}

// better reports whether a is strictly better than b in the instance's sense.
func (o *Outcome) better(a, b json.Number) bool {
	if o.Maximize {
		a, b = b, a
	}
	return exact(a).Cmp(exact(b)) < 0
}
