package format

import (
	"fmt"
	"math"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// maxFormulaBands is the number of bands from which a table is quicker than a rule.
const maxFormulaBands = 16

// readKeywordFunction reads an arithmetic function of the indexes x and y of two values.
func (r *wcspReader) readKeywordFunction(number int, scope []int, line int) {
	keyword := r.Word("a keyword")
	// Each letter is a parameter: k for a constant, and c for a cost.
	kinds := map[string]string{">=": "kc", ">": "kc", "<=": "kc", "<": "kc", "=": "kc", "disj": "kkc", "sdisj": "kkkkcc"}[keyword]
	switch {
	case kinds == "":
		r.Failf("function %d is the global function %s, which is not read: only tables and arithmetic functions are", number, input.Quote(keyword))
	case len(scope) != 2 || scope[0] == scope[1]:
		r.Failf("the function %s needs two different variables", keyword)
	}
	p := make([]int64, len(kinds))
	for i, kind := range kinds {
		if kind == 'k' {
			p[i] = r.Int64("a constant", -math.MaxInt32, math.MaxInt32)
		} else {
			p[i] = r.Int64("a cost", 0, math.MaxInt64)
		}
	}
	if r.Err() != nil {
		return
	}
	xs, ys := r.variables[scope[0]].Values, r.variables[scope[1]].Values
	formula := remembered(r.formulas, fmt.Sprint(keyword, p, len(xs), len(ys)), func() *edgeFormula {
		if keyword == "sdisj" {
			return r.specialDisjunction(p, len(xs), len(ys))
		}
		return differenceFormula(xs, ys, func(difference int) model.Cost { return r.arithmeticCost(keyword, p, int64(difference)) })
	})
	r.source.file.Over(len(xs) + len(ys))
	r.functions = append(r.functions, costFunction{scope: scope, formula: formula, line: line})
}

// capped forbids a cost that reaches the upper bound, and keeps any other from being taken for forbidden.
func (r *wcspReader) capped(cost int64) model.Cost {
	if cost >= r.top {
		return model.Forbidden
	}
	return model.Cost(min(cost, huge))
}

// arithmeticCost is that of the difference x − y. A comparison of x with y + p[0] costs the amount by which it is
// missed, and may be missed by at most p[1]. A disjunction costs p[2] unless x ≥ y + p[1] or y ≥ x + p[0].
func (r *wcspReader) arithmeticCost(keyword string, p []int64, difference int64) model.Cost {
	var miss int64
	switch keyword {
	case "disj":
		if difference >= p[1] || -difference >= p[0] {
			return 0
		}
		return r.capped(p[2])
	case ">=":
		miss = p[0] - difference
	case ">":
		miss = p[0] - difference + 1
	case "<=":
		miss = difference - p[0]
	case "<":
		miss = difference - p[0] + 1
	default:
		miss = max(difference-p[0], p[0]-difference)
	}
	if miss > p[1] {
		return model.Forbidden
	}
	return r.capped(max(miss, 0))
}

func differenceFormula(xs, ys []int, cost func(difference int) model.Cost) *edgeFormula {
	var rule model.Rule
	var largest, sum model.Cost
	for d := 1 - len(ys); d < len(xs); d++ {
		c, last := cost(d), len(rule)-1
		if last >= 0 && rule[last].Cost == c && rule[last].High == d-1 {
			rule[last].High = d
		} else if c > 0 {
			if rule = append(rule, model.Band{Low: d, High: d, Cost: c}); c != model.Forbidden {
				largest, sum = max(largest, c), min(sum+c, huge)
			}
		}
	}
	if len(rule) > maxFormulaBands {
		return tableFormula(len(xs), len(ys), largest, func(x, y int) model.Cost { return cost(x - y) })
	}
	return &edgeFormula{largest: sum, matrix: func() *model.Matrix {
		return model.NewRuleMatrix(model.Term{RowChannels: xs, ColChannels: ys, Rule: rule})
	}}
}

// specialDisjunction is a hard disjunction of two tasks, either of which may be dropped at a cost: x by taking the
// value p[2] for p[4], and y by taking p[3] for p[5]. Larger values are forbidden.
func (r *wcspReader) specialDisjunction(p []int64, rows, cols int) *edgeFormula {
	dropX, dropY := r.capped(p[4]), r.capped(p[5])
	return tableFormula(rows, cols, dropX%model.Forbidden+dropY%model.Forbidden, func(row, col int) (cost model.Cost) {
		x, y := int64(row), int64(col)
		if x > p[2] || y > p[3] || x < p[2] && y < p[3] && x < y+p[1] && y < x+p[0] {
			return model.Forbidden
		}
		if x == p[2] {
			cost = dropX
		}
		if y == p[3] {
			cost = model.Add(cost, dropY)
		}
		return cost
	})
}

func tableFormula(rows, cols int, largest model.Cost, cost func(x, y int) model.Cost) *edgeFormula {
	return &edgeFormula{largest: largest, cells: int(min(int64(rows)*int64(cols), countless)), matrix: func() *model.Matrix {
		cells := make([]model.Cost, rows*cols)
		for i := range cells {
			cells[i] = cost(i/cols, i%cols)
		}
		return model.NewTable(rows, cols, cells)
	}}
}
