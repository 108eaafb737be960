// Command tsp solves a random travelling salesman problem with packages lp and branchcut alone. The model has
// only the degree equations; the subtour constraints are lazy.
//
//	go run ./examples/tsp -cities 60 -seed 1
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"os/signal"
	"slices"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/simplex"
)

func main() {
	cities := flag.Int("cities", 40, "number of cities, at least 3")
	seed := flag.Uint64("seed", 1, "seed for their places")
	flag.Parse()
	if *cities < 3 {
		log.Fatal("a tour needs at least 3 cities")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	tour, result, err := shortestTour(ctx, randomDistances(*cities, *seed), os.Stderr)
	stop()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: length %s, bound %s, tour %v\n", result.Status, result.Objective, result.Bound, tour)
}

// randomDistances returns the rounded distances between random points of a square.
func randomDistances(cities int, seed uint64) [][]float64 {
	r := rand.New(rand.NewPCG(seed, 0))
	x, y := make([]float64, cities), make([]float64, cities)
	for i := range cities {
		x[i], y[i] = 1000*r.Float64(), 1000*r.Float64()
	}
	distance := make([][]float64, cities)
	for i := range cities {
		for j := range cities {
			distance[i] = append(distance[i], math.Round(math.Hypot(x[i]-x[j], y[i]-y[j])))
		}
	}
	return distance
}

// shortestTour returns the cities in the order of the best tour found, if any.
func shortestTour(ctx context.Context, distance [][]float64, progress io.Writer) ([]int, *branchcut.Result, error) {
	m := lp.NewModel("tsp")
	edges := make(subtours, len(distance))
	degree := make([]lp.Expr, len(distance))
	var length lp.Expr
	for i := range distance {
		for j := range i {
			edge := m.Binary(fmt.Sprintf("x_%d_%d", j, i))
			edges[i] = append(edges[i], edge)
			degree[i].Add(1, edge)
			degree[j].Add(1, edge)
			length.Add(distance[i][j], edge)
		}
	}
	for _, d := range degree {
		m.Add(d.Equals(2))
	}
	m.Minimize(length)

	result, err := branchcut.Solve(ctx, m, simplex.Engine(), branchcut.Settings{
		Lazy:       []branchcut.Lazy{edges},
		Separators: [][]branchcut.Separator{{edges}},
		Log:        progress,
	})
	if err != nil || result.X == nil {
		return nil, result, err
	}
	return edges.components(result.X)[0], result, nil
}

// subtours stands for the constraints that a proper subset S of the cities holds at most |S| − 1 edges.
// Its entry [i][j], for j < i, is the variable of that edge.
type subtours [][]lp.Var

func (s subtours) edge(i, j int) lp.Var { return s[max(i, j)][min(i, j)] }

func (subtours) Name() string { return "subtour" }

// Violated returns a constraint for each component of the edges in use, unless they are connected.
func (s subtours) Violated(_ context.Context, x []float64) ([]lp.Row, error) {
	var rows []lp.Row
	for _, cities := range s.components(x) {
		if len(cities) == len(s) {
			break
		}
		var inside lp.Expr
		for k, i := range cities {
			for _, j := range cities[:k] {
				inside.Add(1, s.edge(i, j))
			}
		}
		rows = append(rows, inside.AtMost(float64(len(cities)-1)))
	}
	return rows, nil
}

// Separate uses the same test on fractional points. It misses some constraints, which a separator may.
func (s subtours) Separate(ctx context.Context, node *branchcut.Node) ([]lp.Row, error) {
	return s.Violated(ctx, node.X)
}

// components lists the connected parts of the edges in use, each depth first, which follows a tour round.
func (s subtours) components(x []float64) [][]int {
	seen := make([]bool, len(s))
	var visit func(i int, part []int) []int
	visit = func(i int, part []int) []int {
		seen[i], part = true, append(part, i)
		for j := range s {
			if !seen[j] && x[s.edge(i, j)] > 1e-6 {
				part = visit(j, part)
			}
		}
		return part
	}
	var parts [][]int
	for first := 0; first >= 0; first = slices.Index(seen, false) {
		parts = append(parts, visit(first, nil))
	}
	return parts
}
