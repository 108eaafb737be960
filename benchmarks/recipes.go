package benchmarks

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/localsearch"
	"github.com/freqcut/freqcut/model"
)

// seedOf returns the seed of one of several independent runs.
func (l *lab) seedOf(run int) uint64 { return rand.NewPCG(l.Seed, uint64(run)).Uint64() }

// crossoverOfCelar8 returns c8_1, c8_2 and so on, in which each vertex has its values in two 1-optimal plans.
func crossoverOfCelar8(number int) subject {
	name := fmt.Sprint("c8_", number)
	return restriction(name, "CELAR 08", func(ctx context.Context, l *lab, from *model.Instance) (*model.Instance, error) {
		encoding, err := from.PCSP()
		if err != nil {
			return nil, err
		}
		keep := make([][]int, encoding.Problem.Len())
		for parent := range 2 {
			best := model.NewIncumbent(encoding.Problem, model.Forbidden)
			settings := localsearch.Settings{Heuristic: "1-opt", Patience: -1, Threads: 1, Seed: l.seedOf(2*number + parent)}
			if _, err := localsearch.Run(ctx, best, settings); err != nil || ctx.Err() != nil {
				return nil, errors.Join(err, ctx.Err())
			}
			values, found := best.Best()
			if !found {
				return nil, errors.New("1-OPT found no parent")
			}
			for v, d := range values {
				keep[v] = slices.Compact(append(keep[v], d))
			}
		}
		return model.NewInstance(name, encoding.Problem.Restrict(keep)), nil
	})
}

// cliqueOfCelar6 returns C6_v4. Most 4-cliques have a plan of cost 0, and so no gap for cuts to close.
func cliqueOfCelar6() subject {
	s := calma("CELAR 06")
	s.name, s.lower, s.upper = "C6_v4", 0, math.Inf(1)
	s.derive = func(ctx context.Context, l *lab, from *model.Instance) (*model.Instance, error) {
		encoding, err := from.PCSP()
		if err != nil {
			return nil, err
		}
		p := encoding.Problem
		cliques := slices.DeleteFunc(cliquesOf(p, 4), func(clique []int) bool {
			return slices.ContainsFunc(clique, func(v int) bool { return p.Size(v) != 44 })
		})
		for _, i := range rand.New(rand.NewPCG(l.Seed, 0)).Perm(len(cliques)) {
			clique, err := induced(p, cliques[i])
			if err != nil {
				return nil, err
			}
			free := model.NewIncumbent(clique, 1)
			if _, err := decomposition.Search(ctx, free, decomposition.SearchSettings{}); err != nil || ctx.Err() != nil {
				return nil, errors.Join(err, ctx.Err())
			}
			if _, found := free.Best(); !found {
				return model.NewInstance("C6_v4", clique), nil
			}
		}
		return nil, errors.New("no 4-clique with 44 values a vertex has a positive optimum")
	}
	return s
}

// induced returns the subproblem on some vertices.
func induced(p *model.Problem, vertices []int) (*model.Problem, error) {
	var unary [][]model.Cost
	var edges []model.Edge
	for i, v := range vertices {
		unary = append(unary, p.Unary(v))
		for j, u := range vertices[:i] {
			if arc, found := p.Arc(u, v); found {
				edges = append(edges, model.Edge{U: j, V: i, Penalty: arc.Penalty})
			}
		}
	}
	return model.NewProblem(unary, edges, 0)
}

// cliquesOf lists the cliques of one size in lexicographic order.
func cliquesOf(p *model.Problem, size int) [][]int {
	var cliques [][]int
	for v := range p.Len() {
		cliques = append(cliques, []int{v})
	}
	for range size - 1 {
		cliques = extend(p, cliques)
	}
	return cliques
}

// cliqueNumber lists all cliques on its way, which suits the sparse CALMA graphs. It is 0 if ctx ends.
func cliqueNumber(ctx context.Context, p *model.Problem) (size int) {
	for cliques := cliquesOf(p, 1); len(cliques) > 0; cliques = extend(p, cliques) {
		if size++; ctx.Err() != nil {
			return 0
		}
	}
	return size
}

// extend returns the cliques that one more vertex, above all the others, makes of the given ones.
func extend(p *model.Problem, cliques [][]int) (larger [][]int) {
	for _, clique := range cliques {
		last := clique[len(clique)-1]
		for _, arc := range p.Arcs(last) {
			apart := func(v int) bool { _, adjacent := p.Arc(v, arc.To); return !adjacent }
			if arc.To > last && !slices.ContainsFunc(clique, apart) {
				larger = append(larger, append(slices.Clip(clique), arc.To))
			}
		}
	}
	return larger
}
