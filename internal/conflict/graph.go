// Package conflict states a frequency network as the differences of channels that each pair of cells must avoid.
package conflict

import (
	"cmp"
	"slices"

	"github.com/freqcut/freqcut/internal/cells"
	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

// Graph is an instance with all rules on each pair of cells summed. It never changes.
type Graph struct {
	Instance *model.Instance
	// Cells has one entry for each transmitter.
	Cells []Cell
	// Channels has those that some cell may use, in increasing order.
	Channels []int
	// Base is the largest channel that costs 0 under max-frequency.
	Base int
	// Limit is the interference that one channel of a cell may suffer. It is 0 except under blocking.
	Limit model.Cost
	// Domains holds each different list of channels once, as indexes into Channels.
	Domains [][]int32
}

// Cell is a transmitter. One without demand has neither channels nor arcs.
type Cell struct {
	Demand, MinDemand int
	// Channels are the ones that it may use, and Index their places in those of the network.
	Channels []int
	Index    []int32
	// Penalties has the interference of each of Channels by itself, or is nil if there is no limit.
	Penalties []model.Cost
	// Arcs is sorted by To. It includes a loop, which forbids the difference 0.
	Arcs []Arc
	// Domain is the place of Index in the Domains of the graph.
	Domain int
}

// Arc has the rules on f − g, for a channel f of its cell and g of cell To. Its bands are disjoint and sorted.
type Arc struct {
	To int
	// Hard has the forbidden differences, and Soft those whose penalty is within the limit.
	Hard, Soft model.Rule
}

// New returns the graph of a valid instance whose objective is not interference.
func New(in *model.Instance) *Graph {
	n := &Graph{Instance: in, Cells: make([]Cell, in.Len()), Base: int(in.CostUnits().Offset)}
	if in.Objective == model.Blocking {
		n.Limit = in.InterferenceLimit
	}
	for v := range n.Cells {
		n.Cells[v] = n.newCell(&in.Network.Transmitters[v])
	}
	n.indexChannels()
	n.addArcs()
	return n
}

func (n *Graph) newCell(t *model.Transmitter) Cell {
	cell := Cell{Demand: t.Demand, MinDemand: t.MinDemand}
	if t.Demand == 0 {
		return cell
	}
	if t.Penalties == nil && n.Limit == 0 {
		cell.Channels = t.Channels
		return cell
	}
	for i, f := range t.Channels {
		if t.Penalty(i) > n.Limit {
			continue
		}
		if cell.Channels = append(cell.Channels, f); n.Limit > 0 {
			cell.Penalties = append(cell.Penalties, t.Penalty(i))
		}
	}
	return cell
}

func (n *Graph) indexChannels() {
	known := map[string]int{}
	var distinct [][]int
	var key []byte
	for v := range n.Cells {
		cell := &n.Cells[v]
		if v > 0 && lists.IdentityOf(cell.Channels) == lists.IdentityOf(n.Cells[v-1].Channels) {
			cell.Domain = n.Cells[v-1].Domain
			continue
		}
		key = lists.Key(key[:0], cell.Channels...)
		if _, found := known[string(key)]; !found {
			known[string(key)], distinct = len(distinct), append(distinct, cell.Channels)
		}
		cell.Domain = known[string(key)]
	}
	n.Channels = slices.Concat(distinct...)
	slices.Sort(n.Channels)
	n.Channels = slices.Compact(n.Channels)
	for _, list := range distinct {
		indexes := make([]int32, len(list))
		for i, f := range list {
			indexes[i] = int32(FirstFrom(n.Channels, f))
		}
		n.Domains = append(n.Domains, indexes)
	}
	for v := range n.Cells {
		n.Cells[v].Index = n.Domains[n.Cells[v].Domain]
	}
}

func (n *Graph) addArcs() {
	all := make([]model.Constraint, 0, len(n.Instance.Network.Constraints)+len(n.Cells))
	same := model.Apart(1, model.Forbidden)
	for v, cell := range n.Cells {
		if cell.Demand > 0 {
			all = append(all, model.Constraint{From: v, To: v, Rule: same})
		}
	}
	for _, c := range n.Instance.Network.Constraints {
		switch {
		case n.Cells[c.From].Demand == 0 || n.Cells[c.To].Demand == 0:
		case c.From < c.To:
			all = append(all, c)
		case c.From > c.To:
			all = append(all, model.Constraint{From: c.To, To: c.From, Rule: c.Rule.Reversed()})
		case n.Cells[c.From].Demand > 1:
			all = append(all, model.Constraint{From: c.From, To: c.To, Rule: cells.Within(c.Rule)})
		}
	}
	slices.SortFunc(all, func(a, b model.Constraint) int { return cmp.Or(a.From-b.From, a.To-b.To) })
	var sum model.Rule
	for i, c := range all {
		if sum = append(sum, c.Rule...); i+1 < len(all) && all[i+1].From == c.From && all[i+1].To == c.To {
			continue
		}
		hard, soft := split(sum, n.Limit)
		if sum = sum[:0]; len(hard)+len(soft) == 0 {
			continue
		}
		n.Cells[c.From].Arcs = append(n.Cells[c.From].Arcs, Arc{c.To, hard, soft})
		if c.From != c.To {
			n.Cells[c.To].Arcs = append(n.Cells[c.To].Arcs, Arc{c.From, reversed(hard), reversed(soft)})
		}
	}
}

func reversed(r model.Rule) model.Rule {
	r = r.Reversed()
	slices.Reverse(r)
	return r
}

// split cuts a rule into disjoint bands: those that cost more than the limit, and those that cost less.
func split(r model.Rule, limit model.Cost) (hard, soft model.Rule) {
	for _, b := range r.Pieces() {
		switch last := len(hard) - 1; {
		case b.Cost == 0:
		case b.Cost <= limit && b.Cost < model.Forbidden:
			soft = append(soft, b)
		case last >= 0 && hard[last].High+1 == b.Low:
			hard[last].High = b.High
		default:
			hard = append(hard, model.Band{Low: b.Low, High: b.High, Cost: model.Forbidden})
		}
	}
	return hard, soft
}

// Reach returns the range of the cell's channels g for which f − g lies in a band.
func (c *Cell) Reach(f int, b model.Band) (from, to int) {
	return FirstFrom(c.Channels, f-b.High), FirstFrom(c.Channels, f-b.Low+1)
}

// FirstFrom returns the number of channels below f.
func FirstFrom(channels []int, f int) int {
	if n := len(channels); n > 0 && channels[n-1]-channels[0] == n-1 {
		return min(max(f, channels[0])-channels[0], n)
	}
	i, _ := slices.BinarySearch(channels, f)
	return i
}

// Arc returns the rules between two cells, which are empty if there are none.
func (n *Graph) Arc(from, to int) Arc {
	arcs := n.Cells[from].Arcs
	if i, found := slices.BinarySearchFunc(arcs, to, func(a Arc, to int) int { return a.To - to }); found {
		return arcs[i]
	}
	return Arc{To: to}
}

// Forbids reports whether the difference f − g is forbidden.
func (a Arc) Forbids(difference int) bool {
	for _, b := range a.Hard {
		if difference <= b.High {
			return difference >= b.Low
		}
	}
	return false
}

// Gaps returns the least distances that the arc allows when g is not below f, and when it is not above.
func (a Arc) Gaps() (up, down int) {
	for _, b := range a.Hard {
		if b.Low <= 0 && 0 <= b.High {
			return 1 - b.Low, b.High + 1
		}
	}
	return 0, 0
}

// Gap returns the least distance that the arc allows.
func (a Arc) Gap() int {
	up, down := a.Gaps()
	return min(up, down)
}
