package model

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
)

// maxEncodedTerms limits the pairs of demanded channels that a network's constraints may join, since
// demands multiply: two transmitters that need 10,000 channels each would make 10^8 edges.
const maxEncodedTerms = 20_000_000

// encoder turns a network into a PCSP.
type encoder struct {
	network *Network
	unary   [][]Cost
	slots   [][]slot
	// places[t][k] is where channel k of transmitter t went.
	places [][]place
	// lists holds one copy of each list of channels, so that equal matrices can be told by address.
	lists    map[string][]int
	matrices map[string]*Matrix
	listIDs  map[*int]int
}

type place struct {
	vertex   int
	channels []int
}

func encodeNetwork(in *Instance, merge bool) (*Encoding, error) {
	n := in.Network
	if err := checkEncodedSize(n); err != nil {
		return nil, err
	}
	enc := &encoder{
		network: n, places: make([][]place, len(n.Transmitters)),
		lists: map[string][]int{}, matrices: map[string]*Matrix{}, listIDs: map[*int]int{},
	}
	ties := map[int]Constraint{}
	if merge {
		ties = findTies(n)
	}
	for t := range n.Transmitters {
		if enc.places[t] != nil {
			continue
		}
		if tie, tied := ties[t]; !tied || !enc.addMerged(tie) {
			enc.addSingles(t)
		}
	}
	p, err := NewProblem(enc.unary, enc.edges(), 0)
	if err != nil {
		return nil, err
	}
	return &Encoding{Problem: p, instance: in, slots: enc.slots}, nil
}

func checkEncodedSize(n *Network) error {
	terms := 0.0
	for i := range n.Transmitters {
		demand := float64(n.Transmitters[i].Demand)
		terms += demand * (demand + 1) / 2
	}
	for _, c := range n.Constraints {
		terms += float64(n.Transmitters[c.From].Demand) * float64(n.Transmitters[c.To].Demand)
	}
	if terms > maxEncodedTerms {
		return fmt.Errorf("the demands make %.0f pairs of channels, and the limit is %d", terms, maxEncodedTerms)
	}
	return nil
}

// findTies matches transmitters of demand 1 along hard equalities, each at most once.
func findTies(n *Network) map[int]Constraint {
	ties := map[int]Constraint{}
	free := func(t int) bool {
		_, tied := ties[t]
		return !tied && n.Transmitters[t].Demand == 1
	}
	for _, c := range n.Constraints {
		if c.From != c.To && c.Rule.isEquality() && free(c.From) && free(c.To) {
			ties[c.From], ties[c.To] = c, c
		}
	}
	return ties
}

// addMerged adds one vertex for the two ends of a tie. It declines when no pair is allowed, or when
// the tie is so loose that the pairs outnumber the two domains together.
func (enc *encoder) addMerged(tie Constraint) bool {
	from, to := &enc.network.Transmitters[tie.From], &enc.network.Transmitters[tie.To]
	var fs, gs []int
	var costs []Cost
	for i, f := range from.Channels {
		for j, g := range to.Channels {
			if tie.Rule.At(f-g) < Forbidden {
				fs, gs, costs = append(fs, f), append(gs, g), append(costs, Add(from.Penalty(i), to.Penalty(j)))
			}
		}
		if len(costs) > len(from.Channels)+len(to.Channels) {
			return false
		}
	}
	if len(costs) == 0 {
		return false
	}
	enc.addVertex(costs, slot{tie.From, 0, enc.shared(fs)}, slot{tie.To, 0, enc.shared(gs)})
	return true
}

func (enc *encoder) addSingles(index int) {
	t := &enc.network.Transmitters[index]
	channels, costs := t.Channels, t.Penalties
	if len(channels) == 0 {
		channels, costs = []int{0}, []Cost{Forbidden}
	} else if costs == nil {
		costs = make([]Cost, len(channels))
	}
	for k := range t.Demand {
		enc.addVertex(costs, slot{index, k, enc.shared(channels)})
	}
}

func (enc *encoder) addVertex(costs []Cost, slots ...slot) {
	for _, s := range slots {
		enc.places[s.entry] = append(enc.places[s.entry], place{len(enc.unary), s.labels})
	}
	enc.unary, enc.slots = append(enc.unary, costs), append(enc.slots, slots)
}

func (enc *encoder) shared(channels []int) []int {
	key := lists.Key(nil, channels...)
	if known, found := enc.lists[string(key)]; found {
		return known
	}
	enc.lists[string(key)] = channels
	if _, found := enc.listIDs[&channels[0]]; !found {
		enc.listIDs[&channels[0]] = len(enc.listIDs)
	}
	return channels
}

// edges gathers the terms of each pair of vertices. A rule within a merged vertex goes to its values.
func (enc *encoder) edges() []Edge {
	var edges []Edge
	var terms [][]Term
	index := map[[2]int]int{}
	join := func(a, b place, rule Rule) {
		if a.vertex == b.vertex {
			for d, cost := range enc.unary[a.vertex] {
				enc.unary[a.vertex][d] = Add(cost, rule.At(a.channels[d]-b.channels[d]))
			}
			return
		}
		if a.vertex > b.vertex {
			a, b, rule = b, a, rule.Reversed()
		}
		i, found := index[[2]int{a.vertex, b.vertex}]
		if !found {
			i, index[[2]int{a.vertex, b.vertex}] = len(edges), len(edges)
			edges, terms = append(edges, Edge{U: a.vertex, V: b.vertex}), append(terms, nil)
		}
		terms[i] = addTerm(terms[i], Term{a.channels, b.channels, rule})
	}
	loops := make([]Rule, len(enc.places))
	for _, c := range enc.network.Constraints {
		if c.From == c.To {
			loops[c.From] = append(loops[c.From], c.Rule...)
			continue
		}
		for _, a := range enc.places[c.From] {
			for _, b := range enc.places[c.To] {
				join(a, b, c.Rule)
			}
		}
	}
	for t, places := range enc.places {
		for k, a := range places {
			for _, b := range places[:k] {
				join(b, a, loops[t].folded())
			}
		}
	}
	for i := range edges {
		edges[i].Penalty = enc.matrix(terms[i])
	}
	return edges
}

// addTerm appends a term, or its rule to that of a term on the same two lists of channels.
func addTerm(terms []Term, t Term) []Term {
	for i, known := range terms {
		if &known.RowChannels[0] == &t.RowChannels[0] && &known.ColChannels[0] == &t.ColChannels[0] {
			terms[i].Rule = slices.Concat(known.Rule, t.Rule)
			return terms
		}
	}
	return append(terms, t)
}

// matrix returns the one matrix for these terms.
func (enc *encoder) matrix(terms []Term) *Matrix {
	var key []byte
	for _, t := range terms {
		key = lists.Key(key, enc.listIDs[&t.RowChannels[0]], len(t.RowChannels), enc.listIDs[&t.ColChannels[0]], len(t.ColChannels), len(t.Rule))
		for _, b := range t.Rule {
			key = binary.AppendVarint(lists.Key(key, b.Low, b.High), int64(b.Cost))
		}
	}
	m, found := enc.matrices[string(key)]
	if !found {
		m = NewRuleMatrix(terms[0], terms[1:]...)
		enc.matrices[string(key)] = m
	}
	return m
}
