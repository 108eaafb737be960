package certificate

import (
	"bufio"
	"context"
	"fmt"
	"io"

	"github.com/freqcut/freqcut/model"
)

const (
	magic   = "freqcut certificate\n"
	version = 1
)

// Result is what a valid certificate shows. [model.Instance.CostUnits] puts its costs in the file's own numbers.
type Result struct {
	// Bound is at most the cost of every feasible plan. It is [model.Forbidden] if there is none.
	Bound model.Cost
	// Plan is the certificate's plan, which is feasible and has that Cost. Without one they are nil and Forbidden.
	Plan model.Plan
	Cost model.Cost
	// Steps and Bytes give the length of the certificate.
	Steps, Bytes int64
}

// Error is the first step of a certificate that fails.
type Error struct {
	// Step counts from 1, and begins at the byte Offset. Step 0 is the header.
	Step, Offset int64
	// Rule is the name of the step on the format's page.
	Rule, Reason string
}

// Error names the step and says what is wrong with it.
func (e *Error) Error() string {
	return fmt.Sprintf("step %d (%s) at byte %d: %s", e.Step, e.Rule, e.Offset, e.Reason)
}

// Verify checks a certificate for the least interference of an instance, reading it once from start to end.
// If the certificate is at fault, the error is an [*Error]. Any other error means that no verdict was reached:
// the instance is not valid or has another objective, reading failed, or ctx ended.
func Verify(ctx context.Context, in *model.Instance, certificate io.Reader) (result *Result, err error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	if in.Objective != "" && in.Objective != model.Interference {
		return nil, fmt.Errorf("certificates are for the objective interference, not %s", in.Objective)
	}
	defer func() {
		if cause := recover(); cause != nil {
			stopped, ours := cause.(stop)
			if !ours {
				panic(cause)
			}
			result, err = nil, stopped.err
		}
	}()
	r := &reader{ctx: ctx, source: bufio.NewReaderSize(certificate, 1<<16), code: -1}
	r.header()
	p := newProblem(r, in)
	for p.step() != stepEnd {
		p.apply()
	}
	result = &Result{Bound: p.claim(in.Limit())}
	result.Plan, result.Cost = r.plan(in)
	_, more := r.next()
	r.require(!more, "the file goes on after its end")
	result.Steps, result.Bytes = r.steps, r.offset
	return result, nil
}

func (r *reader) header() {
	for _, expected := range []byte(magic) {
		b, _ := r.next()
		r.require(b == expected, "this is not a freqcut certificate")
	}
	r.require(r.natural() == version, "this release reads only version 1 of the format")
}

// claim reads the bound. No cost that is left in the problem is negative, so its constant is a bound, and one
// that reaches the instance's limit leaves no feasible plan.
func (p *problem) claim(limit model.Cost) model.Cost {
	claimed := min(model.Cost(p.natural()), limit)
	p.atLeast(int64(p.constant), int64(claimed), "the steps do not prove the bound")
	if claimed == limit {
		return forbidden
	}
	return claimed
}

func (r *reader) plan(in *model.Instance) (model.Plan, model.Cost) {
	if r.below(2) == 0 {
		return nil, forbidden
	}
	plan := make(model.Plan, in.Len())
	for i := range plan {
		demand := 1
		if in.Network != nil {
			demand = in.Network.Transmitters[i].Demand
		}
		for range demand {
			plan[i] = append(plan[i], int(r.integer()))
		}
	}
	score := in.Score(plan)
	r.require(score.Feasible, "the plan is not feasible")
	return plan, score.Cost
}
