package formulations

import (
	"context"
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/internal/conflict"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// Limits on the models of order, span and blocking, which keep them below about 1 GB.
const (
	maxChannelRows  = 2_000_000
	maxChannelTerms = 30_000_000
)

// channelModel is what the formulations of thesis sections 2.3 to 2.5 share: a binary x(v,f) for each channel
// f of each transmitter v, which are the first columns, and the rows against interference.
type channelModel struct {
	*lp.Model
	net *conflict.Graph
	// first has the first column of each transmitter, and ends with the number of all.
	first       []lp.Var
	names, cuts bool

	ctx   context.Context
	owner Formulation
	terms int
	// err is set once ctx has ended or the model is too large. Nothing is added from then on.
	err error
}

func newChannelModel(ctx context.Context, f Formulation, objective model.Objective, in *model.Instance, settings Settings) (*channelModel, error) {
	if in.Objective != objective {
		return nil, Refuse(f, fmt.Sprintf("it needs the objective %s", objective))
	}
	if err := in.Validate(); err != nil {
		return nil, err
	}
	m := &channelModel{Model: lp.NewModel(in.Name), net: conflict.New(in), first: []lp.Var{0}, ctx: ctx, owner: f}
	m.names, m.cuts = settings.Names, settings.Families == nil || len(settings.Families) > 0
	for v, cell := range m.net.Cells {
		m.first = append(m.first, m.first[v]+lp.Var(len(cell.Channels)))
	}
	if m.first[in.Len()] > maxChannelRows {
		return nil, m.tooLarge()
	}
	m.each(func(v, i int, _ lp.Var) { m.Binary(m.name("x", v, m.net.Cells[v].Channels[i])) })
	m.each(m.addConflicts)
	return m, m.err
}

func (m *channelModel) tooLarge() error {
	return Refuse(m.owner, fmt.Sprintf("its model would pass the limit of %d rows or %d coefficients", maxChannelRows, maxChannelTerms))
}

// each visits the columns x, with the index of their channel among the transmitter's.
func (m *channelModel) each(visit func(v, i int, x lp.Var)) {
	for v, cell := range m.net.Cells {
		for i := 0; i < len(cell.Channels) && m.err == nil; i++ {
			visit(v, i, m.first[v]+lp.Var(i))
		}
	}
}

// name returns a name such as x(North,3) if names are wanted. It leaves out a transmitter of -1.
func (m *channelModel) name(symbol string, v, number int) string {
	switch {
	case !m.names:
		return ""
	case v < 0:
		return fmt.Sprintf("%s(%d)", symbol, number)
	}
	return fmt.Sprintf("%s(%s,%d)", symbol, m.net.Instance.ID(v), number)
}

func (m *channelModel) add(row lp.Row, symbol string) {
	if m.err == nil && len(m.Rows)%256 == 0 {
		m.err = m.ctx.Err()
	}
	if m.terms += len(row.Terms); m.err == nil && (m.terms > maxChannelTerms || len(m.Rows) >= maxChannelRows) {
		m.err = m.tooLarge()
	}
	if m.err == nil {
		m.Add(row.Named(m.name(symbol, -1, len(m.Rows)+1)))
	}
}

// sumOfRange returns the sum of the columns from one up to, and not including, another.
func sumOfRange(from, to lp.Var) (sum lp.Expr) {
	for x := from; x < to; x++ {
		sum.Add(1, x)
	}
	return sum
}

// reach returns the columns of an arc's far end that fall in a band, for the channel f at its near end.
func (m *channelModel) reach(a conflict.Arc, f int, band model.Band) (from, to lp.Var) {
	low, high := m.net.Cells[a.To].Reach(f, band)
	return m.first[a.To] + lp.Var(low), m.first[a.To] + lp.Var(high)
}

// addConflicts adds the rows (2.3) of a column. Those with one neighbour of demand 1 are lifted into one.
func (m *channelModel) addConflicts(v, i int, x lp.Var) {
	cell := &m.net.Cells[v]
	for _, a := range cell.Arcs {
		single := m.net.Cells[a.To].Demand == 1
		if cell.Demand == 1 && (!single || a.To <= v) {
			continue
		}
		lifted := x.Expr()
		for _, band := range a.Hard {
			for other, to := m.reach(a, cell.Channels[i], band); other < to; other++ {
				if single {
					lifted.Add(1, other)
				} else if other > x {
					m.add(lp.Sum(x, other).AtMost(1), "conflict")
				}
			}
		}
		if len(lifted.Terms) > 1 {
			m.add(lifted.AtMost(1), "conflict")
		}
	}
}

// addDemands adds the rows (2.2).
func (m *channelModel) addDemands() {
	for v, cell := range m.net.Cells {
		if cell.Demand > 0 {
			m.add(sumOfRange(m.first[v], m.first[v+1]).Equals(float64(cell.Demand)), "demand")
		}
	}
}

// addChannelColumns adds a binary for each channel of the network, and returns the first.
func (m *channelModel) addChannelColumns(symbol string) lp.Var {
	first := lp.Var(len(m.Columns))
	for _, f := range m.net.Channels {
		m.Binary(m.name(symbol, -1, f))
	}
	return first
}

// addUse adds the columns y, which mark the channels in use, and the rows (2.4). It returns the first y.
func (m *channelModel) addUse() lp.Var {
	y := m.addChannelColumns("y")
	m.each(func(v, i int, x lp.Var) { m.add(x.Minus(y+lp.Var(m.net.Cells[v].Index[i])).AtMost(0), "use") })
	return y
}

// useLimit is the limit of a clique where there are columns y: one on a single channel needs that channel's.
func useLimit(y lp.Var) cliqueLimit {
	return func(low, high int) lp.Expr {
		if low == high {
			return (y + lp.Var(low)).Expr()
		}
		return lp.Constant(1)
	}
}

// program finishes the model. Given the columns x of a plan, and the indexes of its channels in increasing
// order, complete sets the other columns.
func (m *channelModel) program(limit cliqueLimit, complete func(x []float64, plan model.Plan, used []int)) (*Program, error) {
	if m.err != nil {
		return nil, m.err
	}
	var plugins branchcut.Settings
	if m.cuts {
		plugins.Separators = [][]branchcut.Separator{{&conflictCliques{m, limit}}}
	}
	return &Program{
		Model: m.Model, Decode: m.decode,
		Encode: func(plan model.Plan) []float64 {
			x, used := m.encode(plan)
			if x != nil {
				complete(x, plan, used)
			}
			return x
		},
		Plugins: plugins,
	}, nil
}

func (m *channelModel) decode(x []float64) model.Plan {
	plan := make(model.Plan, len(m.net.Cells))
	m.each(func(v, i int, column lp.Var) {
		if x[column] > 0.5 {
			plan[v] = append(plan[v], m.net.Cells[v].Channels[i])
		}
	})
	return plan
}

func (m *channelModel) encode(plan model.Plan) (x []float64, used []int) {
	x = make([]float64, len(m.Columns))
	for v, channels := range plan {
		for _, f := range channels {
			i, found := slices.BinarySearch(m.net.Cells[v].Channels, f)
			if !found {
				return nil, nil
			}
			x[m.first[v]+lp.Var(i)], used = 1, append(used, int(m.net.Cells[v].Index[i]))
		}
	}
	slices.Sort(used)
	return x, slices.Compact(used)
}
