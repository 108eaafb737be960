package saved

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"slices"

	"github.com/freqcut/freqcut/internal/wire"
	"github.com/freqcut/freqcut/model"
)

// Fingerprint identifies a valid instance by what decides its plans and their costs. It leaves out the
// name, the notes and the names of values, the order of the constraints, and how a table is held. It must never change for an
// instance that an earlier release could state: hash a new field only where it is set.
func Fingerprint(in *model.Instance) Digest {
	w := &wire.Writer{}
	objective := cmp.Or(in.Objective, model.Interference)
	w.Text(string(objective))
	writeUnits(w, in.CostUnits()) // They also tell the two measures of blocking apart.
	switch objective {
	case model.Interference:
		w.Cost(in.Limit())
	case model.Blocking:
		w.Cost(in.InterferenceLimit)
	}
	if w.Bool(in.Network != nil) {
		hashNetwork(w, in.Network)
	} else {
		writeVariables(w, in.Variables)
		hashProblem(w, in.Problem)
	}
	if in.Rounding != nil {
		hashRounding(w, in.Rounding)
	}
	return sha256.Sum256(w.Data)
}

func hashNetwork(w *wire.Writer, n *model.Network) {
	wire.WriteList(w, n.Transmitters, func(t model.Transmitter) {
		if !slices.ContainsFunc(t.Penalties, func(c model.Cost) bool { return c != 0 }) {
			t.Penalties = nil
		}
		writeTransmitter(w, t)
	})
	constraints := make([][]byte, len(n.Constraints))
	for i, c := range n.Constraints {
		one := &wire.Writer{}
		writeConstraint(one, c)
		constraints[i] = one.Data
	}
	slices.SortFunc(constraints, bytes.Compare)
	wire.WriteList(w, constraints, w.Bytes)
}

func hashRounding(w *wire.Writer, r *model.Rounding) {
	rules := make([][]byte, len(r.Rules))
	for i, rule := range r.Rules {
		one := &wire.Writer{}
		writeExactRule(one, rule)
		rules[i] = one.Data
	}
	slices.SortFunc(rules, bytes.Compare)
	wire.WriteList(w, rules, w.Bytes)
	wire.WriteList(w, r.Tables, func(t model.ExactTable) { writeExactTable(w, t) })
	w.Bool(r.Logarithmic)
	w.Text(r.Cutoff)
	w.Text(r.InterferenceLimit)
}

func hashProblem(w *wire.Writer, p *model.Problem) {
	w.Cost(p.Constant())
	w.Int(p.Len())
	for v := range p.Len() {
		w.Costs(p.Unary(v))
	}
	known := map[*model.Matrix][]byte{}
	wire.WriteList(w, p.Edges(), func(e model.Edge) {
		if known[e.Penalty] == nil {
			known[e.Penalty] = hashCells(e.Penalty)
		}
		w.Int(e.U)
		w.Int(e.V)
		w.Bytes(known[e.Penalty])
	})
}

func hashCells(m *model.Matrix) []byte {
	hash, row, scratch := sha256.New(), &wire.Writer{}, make([]model.Cost, m.Cols())
	for a := range m.Rows() {
		row.Data = row.Data[:0]
		row.Costs(m.Row(a, scratch))
		hash.Write(row.Data)
	}
	return hash.Sum(nil)
}
