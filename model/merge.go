package model

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/internal/lists"
)

const (
	// maxEncodedTerms limits the pairs of demanded channels that a network's constraints may join, since
	// demands multiply: two transmitters that need 10,000 channels each would make 10^8 edges.
	maxEncodedTerms = 20_000_000
	// The memory of an edge with its two arcs, and of a vertex with its slot.
	edgeBytes, vertexBytes = 72, 200
	// stepsPerLook is the number of channels or edges between two looks at the context.
	stepsPerLook = 1 << 16
)

// PCSPContext is [Instance.PCSP] within the time and memory that ctx allows.
func (in *Instance) PCSPContext(ctx context.Context) (*Encoding, error) {
	if in.Network == nil {
		return in.PCSP()
	}
	if err := in.Validate(); err != nil {
		return nil, err
	}
	return encodeWithin(ctx, in, true)
}

// encoder turns a network into a PCSP.
type encoder struct {
	network *Network
	unary   [][]Cost
	slots   [][]slot
	// places[t] is where the channels of transmitter t went.
	places []place
	// lists holds one copy of each list of channels, so that equal matrices can be told by address.
	lists    map[string][]int
	matrices map[string]*Matrix
	listIDs  map[*int]int
	// zeros serves all vertices whose channels are free, and latest is the last list that was looked up.
	zeros  []Cost
	latest struct{ given, shared []int }
	key    []byte
	steps  int
}

// place is the consecutive vertices of a transmitter, one for each channel that it demands.
type place struct {
	vertex, count int
	channels      []int
}

func encodeNetwork(in *Instance, merge bool) (*Encoding, error) {
	return encodeWithin(context.Background(), in, merge)
}

func encodeWithin(ctx context.Context, in *Instance, merge bool) (*Encoding, error) {
	n := in.Network
	vertices, pairs := n.EncodedSize()
	if terms := vertices + pairs; terms > maxEncodedTerms {
		return nil, fmt.Errorf("the demands make %.0f pairs of channels, and %w is %d", terms, limits.ErrSize, maxEncodedTerms)
	}
	if err := limits.Reserve(ctx, "a vertex for each demanded channel", int64(vertexBytes*vertices+edgeBytes*pairs)); err != nil {
		return nil, err
	}
	enc := &encoder{
		network: n, places: make([]place, len(n.Transmitters)),
		unary: make([][]Cost, 0, int(vertices)), slots: make([][]slot, 0, int(vertices)),
		lists: map[string][]int{}, matrices: map[string]*Matrix{}, listIDs: map[*int]int{},
	}
	ties := map[int]Constraint{}
	if merge {
		ties = findTies(n)
	}
	for t := range n.Transmitters {
		if enc.places[t].count > 0 {
			continue
		}
		if tie, tied := ties[t]; !tied || !enc.addMerged(tie) {
			enc.addSingles(t)
		}
		if err := enc.spend(ctx, len(n.Transmitters[t].Channels)); err != nil {
			return nil, err
		}
	}
	edges, err := enc.edges(ctx, int(pairs))
	if err != nil {
		return nil, err
	}
	p, err := newProblem(enc.unary, edges, 0)
	if err != nil {
		return nil, err
	}
	return &Encoding{Problem: p, instance: in, slots: enc.slots}, nil
}

// spend looks at the context once in many steps, so that a small network is encoded even when time is up.
func (enc *encoder) spend(ctx context.Context, steps int) error {
	if enc.steps += steps; enc.steps < stepsPerLook {
		return nil
	}
	enc.steps = 0
	return ctx.Err()
}

// EncodedSize returns the most vertices and edges that the PCSP of a valid network has, without building it.
func (n *Network) EncodedSize() (vertices, edges float64) {
	for i := range n.Transmitters {
		demand := float64(n.Transmitters[i].Demand)
		vertices, edges = vertices+demand, edges+demand*(demand-1)/2
	}
	for _, c := range n.Constraints {
		if c.From != c.To {
			edges += float64(n.Transmitters[c.From].Demand) * float64(n.Transmitters[c.To].Demand)
		}
	}
	return vertices, edges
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
	allowed := slices.DeleteFunc(tie.Rule.Pieces(), func(b Band) bool { return b.Cost == Forbidden })
	for i, f := range from.Channels {
		for _, b := range slices.Backward(allowed) {
			for j, _ := slices.BinarySearch(to.Channels, f-b.High); j < len(to.Channels) && to.Channels[j] <= f-b.Low; j++ {
				fs, gs, costs = append(fs, f), append(gs, to.Channels[j]), append(costs, Add(from.Penalty(i), to.Penalty(j)))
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
	} else if size := len(channels); costs == nil {
		if len(enc.zeros) < size {
			enc.zeros = make([]Cost, 2*size)
		}
		costs = enc.zeros[:size:size]
	}
	for k := range t.Demand {
		enc.addVertex(costs, slot{index, k, enc.shared(channels)})
	}
}

func (enc *encoder) addVertex(costs []Cost, slots ...slot) {
	for _, s := range slots {
		enc.places[s.entry] = place{len(enc.unary) - s.position, s.position + 1, s.labels}
	}
	enc.unary, enc.slots = append(enc.unary, costs), append(enc.slots, slots)
}

func (enc *encoder) shared(channels []int) []int {
	if lists.IdentityOf(channels) == lists.IdentityOf(enc.latest.given) {
		return enc.latest.shared
	}
	enc.key = lists.Key(enc.key[:0], channels...)
	known, found := enc.lists[string(enc.key)]
	if !found {
		known, enc.lists[string(enc.key)] = channels, channels
		if _, found := enc.listIDs[&channels[0]]; !found {
			enc.listIDs[&channels[0]] = len(enc.listIDs)
		}
	}
	enc.latest.given, enc.latest.shared = channels, known
	return known
}

// ends returns the places of a constraint, the earlier one first, and whether that is its From.
func (enc *encoder) ends(c *Constraint) (a, b place, forward bool) {
	if a, b = enc.places[c.From], enc.places[c.To]; a.vertex > b.vertex {
		return b, a, false
	}
	return a, b, true
}

// edges returns the edges in their order, of which there are at most so many. All pairs of vertices from two
// places have one matrix, which is made once.
func (enc *encoder) edges(ctx context.Context, most int) ([]Edge, error) {
	constraints, edges := enc.network.Constraints, make([]Edge, 0, most)
	from := lists.Groups(len(constraints), len(enc.unary), func(i int, yield func(int)) {
		if a, b, _ := enc.ends(&constraints[i]); a.count > 0 && b.count > 0 {
			yield(a.vertex)
		}
	})
	var joints []joint
	for first := 0; first < len(enc.unary); {
		own := enc.places[enc.slots[first][0].entry]
		joints = enc.joints(joints[:0], own, from[first])
		for u := first; u < first+own.count; u++ {
			before := len(edges)
			for _, j := range joints {
				for v := max(j.vertex, u+1); v < j.vertex+j.count; v++ {
					edges = append(edges, Edge{u, v, j.penalty})
				}
			}
			if err := enc.spend(ctx, len(edges)-before); err != nil {
				return nil, err
			}
		}
		first += own.count
	}
	return edges, nil
}

// joint is the penalty between the vertices of one place and those of another, or among its own.
type joint struct {
	place
	penalty *Matrix
}

// joints appends the joints that the numbered constraints make from a place to itself and to later ones, in their
// order. A rule within a merged vertex goes to its values.
func (enc *encoder) joints(joints []joint, own place, numbers []int32) []joint {
	later := func(number int32) int {
		_, b, _ := enc.ends(&enc.network.Constraints[number])
		return b.vertex
	}
	slices.SortStableFunc(numbers, func(i, j int32) int { return later(i) - later(j) })
	var loop Rule
	for ; len(numbers) > 0 && later(numbers[0]) == own.vertex; numbers = numbers[1:] {
		c := &enc.network.Constraints[numbers[0]]
		if c.From == c.To {
			loop = append(loop, c.Rule...)
			continue
		}
		for d, cost := range enc.unary[own.vertex] {
			enc.unary[own.vertex][d] = Add(cost, c.Rule.At(enc.places[c.From].channels[d]-enc.places[c.To].channels[d]))
		}
	}
	if own.count > 1 {
		joints = append(joints, joint{own, enc.matrix([]Term{{own.channels, own.channels, loop.folded()}})})
	}
	var terms []Term
	for k, number := range numbers {
		c := &enc.network.Constraints[number]
		a, b, forward := enc.ends(c)
		rule := slices.Clip(c.Rule)
		if !forward {
			rule = rule.Reversed()
		}
		if terms = addTerm(terms, Term{a.channels, b.channels, rule}); k+1 == len(numbers) || later(numbers[k+1]) != b.vertex {
			joints, terms = append(joints, joint{b, enc.matrix(terms)}), terms[:0]
		}
	}
	return joints
}

// addTerm appends a term, or its rule to that of a term on the same two lists of channels.
func addTerm(terms []Term, t Term) []Term {
	for i, known := range terms {
		if &known.RowChannels[0] == &t.RowChannels[0] && &known.ColChannels[0] == &t.ColChannels[0] {
			terms[i].Rule = append(terms[i].Rule, t.Rule...)
			return terms
		}
	}
	return append(terms, t)
}

// matrix returns the one matrix for these terms.
func (enc *encoder) matrix(terms []Term) *Matrix {
	key := enc.key[:0]
	for _, t := range terms {
		key = lists.Key(key, enc.listIDs[&t.RowChannels[0]], len(t.RowChannels), enc.listIDs[&t.ColChannels[0]], len(t.ColChannels), len(t.Rule))
		for _, b := range t.Rule {
			key = binary.AppendVarint(lists.Key(key, b.Low, b.High), int64(b.Cost))
		}
	}
	enc.key = key
	m, found := enc.matrices[string(key)]
	if !found {
		m = NewRuleMatrix(terms[0], terms[1:]...)
		enc.matrices[string(key)] = m
	}
	return m
}
