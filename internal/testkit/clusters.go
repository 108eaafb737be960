package testkit

import (
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/freqcut/freqcut/model"
)

// ClusteredProblem returns a problem of 20 to 60 vertices in dense clusters that overlap like a tree, with
// an optimal assignment, or nil if there is none. A cluster has at most about so many assignments. Unlike
// [RandomProblem], it mostly leaves a gap above the linear relaxation.
func ClusteredProblem(r *rand.Rand, cells float64) (*model.Problem, model.Assignment) {
	n, values := 20+r.IntN(41), choose(r, 2, 3, 3, 4, 4, 5, 6, 9, 12, 17, 20)
	width := max(int(math.Log(cells)/math.Log(float64(values))), 2)
	costs, order := drawCosts(r), r.Perm(n)
	unary := make([][]model.Cost, n)
	for v := range unary {
		unary[v] = costs.unary(values)
	}
	var edges []model.Edge
	var clusters [][]int
	density := choose(r, 0.6, 0.9, 1)
	for next := 0; next < n; {
		var cluster []int
		if len(clusters) > 0 {
			cluster = slices.Clone(clusters[max(r.IntN(len(clusters)), r.IntN(len(clusters)))])
			r.Shuffle(len(cluster), func(i, j int) { cluster[i], cluster[j] = cluster[j], cluster[i] })
			cluster = cluster[:1+r.IntN(width-1)]
		}
		for ; len(cluster) < width && next < n; next++ {
			v := order[next]
			for _, u := range cluster {
				if r.Float64() < density {
					edges = append(edges, model.Edge{U: u, V: v, Penalty: costs.table(len(unary[u]), len(unary[v]))})
				}
			}
			cluster = append(cluster, v)
		}
		clusters = append(clusters, cluster)
	}
	p, err := model.NewProblem(unary, edges, model.Cost(r.IntN(3)))
	if err != nil {
		panic(err)
	}
	return p, eliminate(p, order)
}

// costStyle is the kind of penalties of one problem.
type costStyle struct {
	random *rand.Rand
	// A penalty is a small multiple of one of the scales, plus less than noise.
	scales           []model.Cost
	noise            int64
	hardness         float64
	banded, hasUnary bool
}

func drawCosts(r *rand.Rand) costStyle {
	scales := [][]model.Cost{
		{0}, {1}, {1}, {1, 10, 100, 1000}, {1000}, {1e5}, {1e6}, {1, 1e6}, {1e9}, {1e12}, {1, 1e4, 1e8, 1e12}, {1e13},
	}
	return costStyle{
		random: r, scales: choose(r, scales...), noise: choose[int64](r, 1, 1, 3, 50),
		hardness: choose(r, 0, 0, 0.03, 0.1, 0.3), banded: r.IntN(2) == 0, hasUnary: r.IntN(2) == 0,
	}
}

func (s costStyle) finite() model.Cost {
	return choose(s.random, s.scales...)*model.Cost(s.random.IntN(4)) + model.Cost(s.random.Int64N(s.noise))
}

func (s costStyle) penalty() model.Cost {
	if s.random.Float64() < s.hardness {
		return model.Forbidden
	}
	return s.finite()
}

func (s costStyle) unary(values int) []model.Cost {
	if s.random.IntN(5) == 0 {
		values = 1 + s.random.IntN(values)
	}
	costs := make([]model.Cost, values)
	for a := 0; a < values && s.hasUnary; a++ {
		if costs[a] = s.finite(); a > 1 {
			costs[a] = s.penalty()
		}
	}
	return costs
}

// table charges either near values, as interference does, or each pair at random.
func (s costStyle) table(rows, cols int) *model.Matrix {
	cells, weight := make([]model.Cost, rows*cols), s.penalty()
	reach := s.random.IntN(1 + max(rows, cols)/2)
	if weight == model.Forbidden {
		reach /= 3
	}
	for i := range cells {
		if a, b := i/cols, i%cols; !s.banded {
			cells[i] = s.penalty()
		} else if max(a-b, b-a) <= reach {
			cells[i] = weight
		}
	}
	return model.NewTable(rows, cols, cells)
}

// Start returns an incumbent as methods meet them: empty, with a cutoff at, just above or below the cost of
// the optimal assignment, or with a plan near that or far from it.
func Start(r *rand.Rand, p *model.Problem, optimal model.Assignment) *model.Incumbent {
	if optimal == nil {
		return model.NewIncumbent(p, choose(r, model.Forbidden, p.MaxCost()/2))
	}
	optimum := p.Score(optimal)
	best := model.NewIncumbent(p, choose(r, model.Forbidden, model.Forbidden, model.Forbidden, optimum, optimum+1, optimum+1, optimum-optimum/50))
	for range choose(r, 0, 0, 1, 50) {
		best.Offer(Worsen(r, p, optimal, choose(r, 1, 3, 20)))
	}
	return best
}

// Worsen returns a copy of an assignment with up to so many values changed, which costs more but stays
// feasible. It returns nil if it finds no such change.
func Worsen(r *rand.Rand, p *model.Problem, start model.Assignment, changes int) model.Assignment {
	a := slices.Clone(start)
	for range changes {
		v := r.IntN(p.Len())
		old := a[v]
		if a[v] = r.IntN(p.Size(v)); p.Score(a) == model.Forbidden {
			a[v] = old
		}
	}
	if p.Score(a) <= p.Score(start) {
		return nil
	}
	return a
}

// Guard fails the test if the bound of best ever passes the optimum.
func Guard(tb testing.TB, best *model.Incumbent, optimum model.Cost, seed uint64) {
	best.Watch(func() {
		if best.Bound() > optimum {
			tb.Errorf("seed %d: the bound %d is above the optimum %d", seed, best.Bound(), optimum)
		}
	})
}

// Seeds yields so many seeds from 0. For a longer run, FREQCUT_SEEDS=100-5000 names others.
func Seeds(count uint64) iter.Seq[uint64] {
	var first, last uint64
	if _, err := fmt.Sscanf(os.Getenv("FREQCUT_SEEDS"), "%d-%d", &first, &last); err != nil {
		first, last = 0, count-1
	}
	return func(yield func(uint64) bool) {
		for seed := first; seed <= last && yield(seed); {
			seed++
		}
	}
}
