package testkit

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/internal/prooflog"
	"github.com/freqcut/freqcut/model"
)

// NewProof returns a problem without its constant as an instance, and an empty proof with one part for all of it.
func NewProof(p *model.Problem) (*model.Instance, *prooflog.Proof, *prooflog.Part) {
	unary := make([][]model.Cost, p.Len())
	for v := range unary {
		unary[v] = p.Unary(v)
	}
	p, err := model.NewProblem(unary, p.Edges(), 0)
	if err != nil {
		panic(err)
	}
	in := model.NewInstance("proved", p)
	encoding, err := in.PCSP()
	if err != nil {
		panic(err)
	}
	proof := prooflog.New(in, encoding, "")
	return in, proof, proof.Part(lists.UpTo(p.Len()))
}

// Cheaper returns a problem on the same graph in which one assignment, and so some others, may cost less.
func Cheaper(r *rand.Rand, p *model.Problem) *model.Problem {
	a, unary, edges := make(model.Assignment, p.Len()), make([][]model.Cost, p.Len()), slices.Clone(p.Edges())
	share := choose(r, 0.1, 0.3, 1)
	cut := func(costs []model.Cost, i int) []model.Cost {
		if costs = slices.Clone(costs); r.Float64() < share && costs[i] == model.Forbidden {
			costs[i] = 0
		} else if r.Float64() < share && costs[i] < model.Forbidden {
			costs[i] = choose(r, 0, costs[i]/2, max(costs[i]-1, 0))
		}
		return costs
	}
	for v := range unary {
		a[v] = r.IntN(p.Size(v))
		unary[v] = cut(p.Unary(v), a[v])
	}
	for i, e := range edges {
		edges[i].Penalty = model.NewTable(p.Size(e.U), p.Size(e.V), cut(e.Penalty.Cells(), a[e.U]*p.Size(e.V)+a[e.V]))
	}
	cheaper, err := model.NewProblem(unary, edges, p.Constant())
	if err != nil {
		panic(err)
	}
	return cheaper
}

// MutateNumber changes one of the numbers of a certificate.
func MutateNumber(r *rand.Rand, data []byte) []byte {
	const header = len("freqcut certificate\n\x01")
	at := header + r.IntN(len(data)-header)
	for data[at-1] >= 0x80 {
		at--
	}
	n, length := binary.Uvarint(data[at:])
	n = choose(r, n+1, n+2, n+4, max(n, 1)-1, max(n, 4)-4, n^1, 2*n, 0, r.Uint64N(40))
	return slices.Concat(data[:at], binary.AppendUvarint(nil, n), data[at+length:])
}
