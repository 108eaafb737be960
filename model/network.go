package model

import (
	"fmt"
	"hash/maphash"
	"math"

	"github.com/freqcut/freqcut/internal/lists"
)

// Transmitter is a link, cell or carrier that needs channels.
type Transmitter struct {
	// ID names it in plans. Neighbours in the list that share an ID are the carriers of one cell, whose
	// rules differ; a plan file lists their channels together, in order.
	ID string
	// Demand is the number of distinct channels that it needs.
	Demand int
	// Channels are the ones that it may use, in increasing order. Transmitters may share the slice.
	Channels []int
	// Penalties has the cost of using each of Channels, or is nil if all are free.
	Penalties []Cost
	// MinDemand is the number of channels that it must get under the blocking objective.
	MinDemand int
	// Traffic is its offered load in Erlang, for the blocking objective.
	Traffic float64
}

// Penalty returns the cost of using Channels[index].
func (t *Transmitter) Penalty(index int) Cost {
	if t.Penalties == nil {
		return 0
	}
	return t.Penalties[index]
}

// Constraint applies a rule to f − g for every channel f of transmitter From and g of transmitter To.
// If From = To it is a loop, and applies once to |f − g| for each pair of the transmitter's channels.
type Constraint struct {
	From, To int
	Rule     Rule
}

// Network is a frequency assignment problem. Several constraints on one pair add up.
type Network struct {
	Transmitters []Transmitter
	Constraints  []Constraint
}

// Validate returns the first thing that is wrong with the network, or nil.
func (n *Network) Validate() error {
	var total Cost
	repeated, checked := n.repeatedID(), lists.Identity[int]{}
	for i := range n.Transmitters {
		t := &n.Transmitters[i]
		if err := t.validate(lists.IdentityOf(t.Channels) == checked); err != nil {
			return fmt.Errorf("transmitter %q: %w", t.ID, err)
		}
		if i == repeated {
			return fmt.Errorf("transmitter %q: the id is used twice", t.ID)
		}
		checked = lists.IdentityOf(t.Channels)
		total = Add(total, times(largestFinite(t.Penalties), t.Demand))
	}
	for i, c := range n.Constraints {
		if min(c.From, c.To) < 0 || max(c.From, c.To) >= len(n.Transmitters) {
			return fmt.Errorf("constraint %d: ends %d and %d are not both among the %d transmitters",
				i, c.From, c.To, len(n.Transmitters))
		}
		for _, b := range c.Rule {
			if b.Low < -2*Far+1 || b.High > 2*Far-1 {
				return fmt.Errorf("constraint %d: band [%d, %d] is out of range", i, b.Low, b.High)
			}
		}
		total = Add(total, times(times(c.Rule.softTotal(), n.Transmitters[c.From].Demand), n.Transmitters[c.To].Demand))
	}
	if total > MaxTotal {
		return ErrCostRange
	}
	return nil
}

// repeatedID returns the first transmitter with the id of an earlier one other than its neighbour, or −1. For
// millions of ids, a table of their places is several times quicker than a map.
func (n *Network) repeatedID() int {
	seed, places := maphash.MakeSeed(), make([]int32, 2*len(n.Transmitters))
	for i := range n.Transmitters {
		id := n.Transmitters[i].ID
		if i > 0 && n.Transmitters[i-1].ID == id {
			continue
		}
		k := int(maphash.String(seed, id) % uint64(len(places)))
		for ; places[k] > 0; k = (k + 1) % len(places) {
			if n.Transmitters[places[k]-1].ID == id {
				return i
			}
		}
		places[k] = int32(i + 1)
	}
	return -1
}

func (t *Transmitter) validate(channelsChecked bool) error {
	switch {
	case t.Demand < 0 || t.MinDemand < 0 || t.MinDemand > t.Demand:
		return fmt.Errorf("demand %d and minimum demand %d must satisfy 0 ≤ minimum ≤ demand", t.Demand, t.MinDemand)
	case t.Penalties != nil && len(t.Penalties) != len(t.Channels):
		return fmt.Errorf("%d penalties for %d channels", len(t.Penalties), len(t.Channels))
	case t.Traffic < 0 || math.IsNaN(t.Traffic) || math.IsInf(t.Traffic, 0):
		return fmt.Errorf("traffic %v is not a finite number from 0 up", t.Traffic)
	case channelsChecked:
		return nil
	}
	for i, f := range t.Channels {
		if f < -MaxChannel || f > MaxChannel {
			return fmt.Errorf("channel %d is beyond ±%d", f, MaxChannel)
		}
		if i > 0 && f <= t.Channels[i-1] {
			return fmt.Errorf("channels must increase, but %d follows %d", f, t.Channels[i-1])
		}
	}
	return nil
}

// times returns c × n, or Forbidden if that passes MaxTotal.
func times(c Cost, n int) Cost {
	if n > 0 && c > MaxTotal/Cost(n) {
		return Forbidden
	}
	return c * Cost(n)
}
