package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/model"
)

// listedViolations limits each list in the text output; the JSON has them all.
const listedViolations = 20

// verdict is the answer of check. Violations are the broken hard rules, and Penalties the soft ones.
type verdict struct {
	Feasible   bool         `json:"feasible"`
	Objective  json.Number  `json:"objective"`
	Goal       string       `json:"goal"`
	Violations []brokenRule `json:"violations"`
	Penalties  []brokenRule `json:"penalties"`
}

type brokenRule struct {
	IDs     []string    `json:"ids"`
	Reason  string      `json:"reason"`
	Penalty json.Number `json:"penalty,omitempty"`
}

func checkCommand() *cobra.Command {
	var f instanceFlags
	cmd := &cobra.Command{
		Use:   "check INSTANCE PLAN",
		Short: "Score a plan against the instance's own rules",
		Long: "Check scores a plan and lists the rules that it breaks. The exit status is 1 if it breaks a hard one.\n" +
			"In place of a plan it validates a tree decomposition (.td) of the instance or of a PACE graph (.gr).",
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if extensionOf(args[1]) == ".td" {
				return checkTree(cmd, &f, args[0], args[1])
			}
			in, err := f.read(cmd, args[0])
			if err != nil {
				return err
			}
			plan, err := readPlan(cmd, args[1], in)
			if err != nil {
				return err
			}
			v := judge(in, plan)
			if err := emit(cmd, v, v.print); err != nil || v.Feasible {
				return err
			}
			return errReported
		},
	}
	f.register(cmd)
	return cmd
}

func judge(in *model.Instance, plan model.Plan) verdict {
	score := in.Score(plan)
	v := verdict{score.Feasible, json.Number(in.FormatObjective(plan, score.Cost)), string(in.Objective), []brokenRule{}, []brokenRule{}}
	slices.SortStableFunc(score.Violations, func(a, b model.Violation) int { return cmp.Compare(b.Cost, a.Cost) })
	for _, violation := range score.Violations {
		rule := brokenRule{IDs: []string{}, Reason: violation.Reason}
		for _, entry := range violation.Entries {
			rule.IDs = append(rule.IDs, in.ID(entry))
		}
		if violation.Cost >= model.Forbidden {
			v.Violations = append(v.Violations, rule)
		} else {
			rule.Penalty = json.Number(model.Units{Decimals: in.Units.Decimals}.Format(violation.Cost))
			v.Penalties = append(v.Penalties, rule)
		}
	}
	return v
}

func (v verdict) print(w io.Writer) {
	field(w, "feasible", v.Feasible)
	field(w, "objective", fmt.Sprintf("%s (%s)", v.Objective, v.Goal))
	printRules(w, "violations", v.Violations)
	printRules(w, "penalties", v.Penalties)
}

func printRules(w io.Writer, title string, rules []brokenRule) {
	field(w, title, len(rules))
	for _, rule := range rules[:min(len(rules), listedViolations)] {
		fmt.Fprintf(w, "  %-10s %s\n", cmp.Or(string(rule.Penalty), "hard"), rule.Reason)
	}
	if len(rules) > listedViolations {
		fmt.Fprintf(w, "  and %d more, which --json lists\n", len(rules)-listedViolations)
	}
}
