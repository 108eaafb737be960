package saved

import (
	"github.com/freqcut/freqcut/internal/wire"
	"github.com/freqcut/freqcut/model"
)

// writeInstance writes an instance of the objective Interference.
func writeInstance(w *wire.Writer, in *model.Instance) {
	w.Text(in.Name)
	writeUnits(w, in.Units)
	if w.Bool(in.Cutoff != nil) {
		w.Int64(int64(*in.Cutoff))
	}
	if w.Bool(in.Network != nil) {
		wire.WriteList(w, in.Network.Transmitters, func(t model.Transmitter) { writeTransmitter(w, t) })
		wire.WriteList(w, in.Network.Constraints, func(c model.Constraint) { writeConstraint(w, c) })
		return
	}
	writeVariables(w, in.Variables)
	w.Problem(in.Problem)
}

func readInstance(r *wire.Reader) *model.Instance {
	const maxDecimals = 1000
	in := &model.Instance{Name: r.Text(), Objective: model.Interference}
	in.Units = model.Units{Decimals: r.Index(maxDecimals), Offset: r.Int64(), Maximize: r.Bool()}
	if r.Bool() {
		in.Cutoff = new(model.Cost(r.Int64()))
	}
	if r.Bool() {
		in.Network = &model.Network{
			Transmitters: wire.ReadList(r, func() model.Transmitter {
				return model.Transmitter{ID: r.Text(), Demand: r.Int(), Channels: r.Ints(), Penalties: r.Costs(), MinDemand: r.Int(), Traffic: r.Float()}
			}),
			Constraints: wire.ReadList(r, func() model.Constraint { return model.Constraint{From: r.Int(), To: r.Int(), Rule: r.Rule()} }),
		}
	} else {
		in.Variables = wire.ReadList(r, func() model.Variable { return model.Variable{ID: r.Text(), Values: r.Ints()} })
		in.Problem = r.Problem()
	}
	if r.Err() == nil {
		r.Fail(in.Validate())
	}
	return in
}

// writeRemarks writes the rest of an instance: what its answers need, and its search does not.
func writeRemarks(w *wire.Writer, in *model.Instance) {
	wire.WriteList(w, in.Notes, w.Text)
	w.Bool(in.Likelihood)
	for _, v := range in.Variables {
		wire.WriteList(w, v.Names, w.Text)
	}
	if r := in.Rounding; w.Bool(r != nil) {
		wire.WriteList(w, r.Rules, func(rule model.ExactRule) { writeExactRule(w, rule) })
		wire.WriteList(w, r.Tables, func(t model.ExactTable) { writeExactTable(w, t) })
		w.Bool(r.Logarithmic)
		w.Text(r.Cutoff)
		w.Float(r.LargestError)
	}
}

func readRemarks(r *wire.Reader, in *model.Instance) {
	in.Notes, in.Likelihood = wire.ReadList(r, r.Text), r.Bool()
	for v := range in.Variables {
		in.Variables[v].Names = wire.ReadList(r, r.Text)
	}
	if !r.Bool() {
		return
	}
	in.Rounding = &model.Rounding{
		Rules: wire.ReadList(r, func() model.ExactRule {
			return model.ExactRule{Constraint: model.Constraint{From: r.Int(), To: r.Int(), Rule: r.Rule()}, Number: r.Text()}
		}),
		Tables: wire.ReadList(r, func() model.ExactTable {
			return model.ExactTable{Vertices: r.Ints(), Numbers: wire.ReadList(r, r.Text)}
		}),
		Logarithmic: r.Bool(), Cutoff: r.Text(), LargestError: r.Float(),
	}
	if r.Err() == nil {
		r.Fail(in.Validate())
	}
}

func writeExactRule(w *wire.Writer, rule model.ExactRule) {
	writeConstraint(w, rule.Constraint)
	w.Text(rule.Number)
}

func writeExactTable(w *wire.Writer, t model.ExactTable) {
	w.Ints(t.Vertices)
	wire.WriteList(w, t.Numbers, w.Text)
}

func writeUnits(w *wire.Writer, u model.Units) {
	w.Int(max(u.Decimals, 0))
	w.Int64(u.Offset)
	w.Bool(u.Maximize)
}

func writeTransmitter(w *wire.Writer, t model.Transmitter) {
	w.Text(t.ID)
	w.Int(t.Demand)
	w.Ints(t.Channels)
	w.Costs(t.Penalties)
	w.Int(t.MinDemand)
	w.Float(t.Traffic)
}

func writeConstraint(w *wire.Writer, c model.Constraint) {
	w.Int(c.From)
	w.Int(c.To)
	w.Rule(c.Rule)
}

func writeVariables(w *wire.Writer, variables []model.Variable) {
	wire.WriteList(w, variables, func(v model.Variable) {
		w.Text(v.ID)
		w.Ints(v.Values)
	})
}
