package formulations

import (
	"context"
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// Interval is the formulation (6.7)-(6.15) of the interference problem. The differences of each edge fall
// into intervals [l_i, u_i] of constant penalty p_i, with a binary x_i for each that is allowed:
//
//	minimise   Σ p_i x_i + Σ q(v,f) y(v,f)
//	subject to Σ_f y(v,f) = 1,  d(v) = Σ_f f y(v,f)                      for each vertex v
//	           Σ_i x_i = 1,  Σ_i l_i x_i ≤ d(v) − d(w) ≤ Σ_i u_i x_i     for each edge vw
//
// The outer intervals end at the differences that the domains allow. Each demanded channel is a vertex.
type Interval struct {
	// Strong adds rows that link x to y, such as y(v,A) + y(w,B) ≤ 1 + x_i where all of A − B lies in interval i.
	Strong bool
}

// Name returns "interval", or "interval-strong".
func (f Interval) Name() string {
	if f.Strong {
		return "interval-strong"
	}
	return "interval"
}

const noFrequencies = "the instance has tables of penalties and no frequencies, so there are no differences to divide into intervals"

// Build returns the program of a network whose objective is interference.
func (f Interval) Build(ctx context.Context, in *model.Instance, settings Settings) (*Program, error) {
	if err := checkPlain(f, in, settings); err != nil {
		return nil, err
	}
	if in.Network == nil {
		return nil, Refuse(f, noFrequencies)
	}
	s, err := unitSelection(f, in, settings, "y")
	if err != nil {
		return nil, err
	}
	m := &intervalModel{selection: s}
	for _, t := range in.Network.Transmitters {
		for range t.Demand {
			m.addFrequency(t.Channels)
		}
	}
	for _, e := range m.edges {
		if err := m.check(ctx); err != nil {
			return nil, err
		}
		if pieces := m.addEdge(e); f.Strong {
			m.link(e.U, e.V, pieces)
			m.link(e.V, e.U, mirrored(pieces))
		}
	}
	return m.program(m.complete), nil
}

// IntervalCounts returns the size of the interval formulation as Table 6.1 of the thesis counts it. The rows
// are three for each constraint and two for each transmitter. The binaries are the y after merging duplex
// links, and each constraint's intervals: three for a distance, even a hard one, and two for a hard equality.
func IntervalCounts(in *model.Instance) (binaries, rows int, err error) {
	if in.Network == nil {
		return 0, 0, Refuse(Interval{}, noFrequencies)
	}
	encoding, err := in.PCSP()
	if err != nil {
		return 0, 0, err
	}
	for v := range encoding.Problem.Len() {
		binaries += encoding.Problem.Size(v)
	}
	transmitters := in.Network.Transmitters
	for _, t := range transmitters {
		rows += 2 * t.Demand
	}
	for _, c := range in.Network.Constraints {
		edges := transmitters[c.From].Demand * transmitters[c.To].Demand
		if c.From == c.To {
			edges = (edges - transmitters[c.From].Demand) / 2
		}
		pieces := intervalsOf(c.Rule, -model.Far, model.Far)
		if pieces[0].Cost == model.Forbidden {
			pieces = slices.DeleteFunc(pieces, func(p piece) bool { return p.Cost == model.Forbidden })
		}
		binaries, rows = binaries+edges*len(pieces), rows+3*edges
	}
	return binaries, rows, nil
}

// piece is an interval of differences with its column, which is absent if the interval is forbidden.
type piece struct {
	model.Band
	x lp.Var
}

// intervalsOf divides [low, high] into the longest intervals on which a rule is constant.
func intervalsOf(rule model.Rule, low, high int) []piece {
	starts := []int{low}
	for _, b := range rule {
		if low < b.Low && b.Low <= high {
			starts = append(starts, b.Low)
		}
		if low <= b.High && b.High < high {
			starts = append(starts, b.High+1)
		}
	}
	slices.Sort(starts)
	var pieces []piece
	for _, start := range starts {
		cost, last := rule.At(start), len(pieces)-1
		if last >= 0 {
			if pieces[last].Cost == cost {
				continue
			}
			pieces[last].High = start - 1
		}
		pieces = append(pieces, piece{Band: model.Band{Low: start, High: high, Cost: cost}})
	}
	return pieces
}

// mirrored returns the intervals of an edge as its other end sees them.
func mirrored(pieces []piece) []piece {
	other := slices.Clone(pieces)
	for i, p := range pieces {
		other[i].Low, other[i].High = -p.High, -p.Low
	}
	return other
}

// intervalModel is a selection, whose x are the y of (6.9), with the d and x of the interval formulation.
type intervalModel struct {
	*selection
	channels [][]int
	d        []lp.Var
	pieces   [][]piece // by edge
}

// addFrequency adds d and (6.10) for the next vertex.
func (m *intervalModel) addFrequency(channels []int) {
	if len(channels) == 0 {
		channels = []int{0} // The PCSP has one forbidden value here.
	}
	v := len(m.d)
	d := m.Integer(m.name("d", whole(v)), float64(channels[0]), float64(channels[len(channels)-1]))
	sum := d.Times(-1)
	for k, y := range m.x[v] {
		if y != absent {
			sum.Add(float64(channels[k]), y)
		}
	}
	m.Add(sum.Equals(0).Named(m.name("frequency", whole(v))))
	m.channels, m.d = append(m.channels, channels), append(m.d, d)
}

// addEdge adds x, (6.8), (6.11) and (6.12).
func (m *intervalModel) addEdge(e model.Edge) []piece {
	var rule model.Rule
	for _, t := range e.Penalty.Terms() {
		rule = append(rule, t.Rule...)
	}
	f, g, u, v := m.channels[e.U], m.channels[e.V], whole(e.U), whole(e.V)
	pieces := intervalsOf(rule, f[0]-g[len(g)-1], f[len(f)-1]-g[0])
	one, aboveLow, belowHigh := lp.Sum(), m.d[e.U].Minus(m.d[e.V]), m.d[e.U].Minus(m.d[e.V])
	for i := range pieces {
		p := &pieces[i]
		if p.x = m.binary(p.Cost, m.name(fmt.Sprint("x", i+1), u, v)); p.x != absent {
			one.Add(1, p.x)
			aboveLow.Add(-float64(p.Low), p.x)
			belowHigh.Add(-float64(p.High), p.x)
		}
	}
	m.Add(one.Equals(1).Named(m.name("interval", u, v)),
		belowHigh.AtMost(0).Named(m.name("upper", u, v)), aboveLow.AtLeast(0).Named(m.name("lower", u, v)))
	m.pieces = append(m.pieces, pieces)
	return pieces
}

func (m *intervalModel) complete(x []float64, chosen [][]int) {
	channel := func(v int) int { return m.channels[v][chosen[v][0]] }
	for v, d := range m.d {
		x[d] = float64(channel(v))
	}
	for i, e := range m.edges {
		for _, p := range m.pieces[i] {
			if difference := channel(e.U) - channel(e.V); p.Low <= difference && difference <= p.High {
				x[p.x] = 1
			}
		}
	}
}
