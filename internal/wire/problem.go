package wire

import "github.com/freqcut/freqcut/model"

// The forms of a matrix.
const (
	tableMatrix = iota
	ruleMatrix
	earlierMatrix
	earlierTransposed
	matrixForms
)

// Matrix writes a table or the terms of rules, or refers to a matrix that this writer has written.
func (w *Writer) Matrix(m *model.Matrix) {
	if number, found := w.matrices[m]; found {
		w.Int(earlierMatrix)
		w.Int(number)
		return
	}
	if number, found := w.matrices[m.T()]; found {
		w.Int(earlierTransposed)
		w.Int(number)
		return
	}
	if w.matrices == nil {
		w.matrices = map[*model.Matrix]int{}
	}
	w.matrices[m] = len(w.matrices)
	if m.Terms() != nil {
		w.Int(ruleMatrix)
		WriteList(w, m.Terms(), func(t model.Term) {
			w.Ints(t.RowChannels)
			w.Ints(t.ColChannels)
			w.Rule(t.Rule)
		})
		return
	}
	w.Int(tableMatrix)
	w.Int(m.Cols())
	w.Int(m.Rows() * m.Cols())
	scratch := make([]model.Cost, m.Cols())
	for a := range m.Rows() {
		for _, c := range m.Row(a, scratch) {
			w.Cost(c)
		}
	}
}

// Matrix reads a matrix. It is nil after a fault.
func (r *Reader) Matrix() *model.Matrix {
	var m *model.Matrix
	switch form := r.Index(matrixForms); form {
	case tableMatrix:
		cols, cells := r.Int(), r.Costs()
		if r.Require(cols > 0 && len(cells)%cols == 0, "a table has a broken row") {
			m = model.NewTable(len(cells)/cols, cols, cells)
		}
	case ruleMatrix:
		m = r.ruleMatrix()
	default:
		number := r.Index(len(r.matrices))
		if r.err != nil {
			return nil
		}
		if form == earlierTransposed {
			return r.matrices[number].T()
		}
		return r.matrices[number]
	}
	r.matrices = append(r.matrices, m)
	return m
}

func (r *Reader) ruleMatrix() *model.Matrix {
	terms := ReadList(r, func() model.Term { return model.Term{RowChannels: r.Ints(), ColChannels: r.Ints(), Rule: r.Rule()} })
	for _, t := range terms {
		r.Require(len(t.RowChannels) == len(terms[0].RowChannels) && len(t.ColChannels) == len(terms[0].ColChannels), "the terms of a matrix differ in size")
	}
	if !r.Require(terms != nil, "a matrix has no terms") {
		return nil
	}
	return model.NewRuleMatrix(terms[0], terms[1:]...)
}

// Rule writes the bands of a rule.
func (w *Writer) Rule(rule model.Rule) {
	WriteList(w, rule, func(b model.Band) {
		w.Int(b.Low)
		w.Int(b.High)
		w.Cost(b.Cost)
	})
}

// Rule reads the bands of a rule.
func (r *Reader) Rule() model.Rule {
	return ReadList(r, func() model.Band { return model.Band{Low: r.Int(), High: r.Int(), Cost: r.Cost()} })
}

// Problem writes a PCSP.
func (w *Writer) Problem(p *model.Problem) {
	w.Int(p.Len())
	for v := range p.Len() {
		w.Costs(p.Unary(v))
	}
	WriteList(w, p.Edges(), func(e model.Edge) {
		w.Int(e.U)
		w.Int(e.V)
		w.Matrix(e.Penalty)
	})
	w.Cost(p.Constant())
}

// Problem reads a PCSP. It is nil after a fault.
func (r *Reader) Problem() *model.Problem {
	unary, last := ReadList(r, r.Costs), model.Edge{}
	edges := ReadList(r, func() model.Edge {
		e := model.Edge{U: r.Int(), V: r.Int(), Penalty: r.Matrix()}
		// Parallel edges would be summed, into tables of any size.
		r.Require(e.U < e.V && (last.U < e.U || last.U == e.U && last.V < e.V), "the edges are out of order")
		last = e
		return e
	})
	constant := r.Cost()
	if r.err != nil {
		return nil
	}
	p, err := model.NewProblem(unary, edges, constant)
	r.Fail(err)
	return p
}
