package solve

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
)

// computedFile is a file whose numbers tie, or differ only in digits that no cost can hold. Cost is its objective
// from first principles, negated for a maximum, or nil for an infeasible plan.
type computedFile struct {
	format, text string
	cost         func(model.Plan) *big.Rat
}

func rat(text string) *big.Rat {
	x, _ := new(big.Rat).SetString(text)
	return x
}

func computedNumber(r *rand.Rand) string {
	return []string{
		"0.333333333333333", "0.33333333333333331", "0.33333333333333339", "6.666666666666666297e-01", "0.66666666666666671",
		"1E-30", "2.5e-300", "1", "0.5", "1000",
	}[r.IntN(10)]
}

func computedNetwork(r *rand.Rand) computedFile {
	type rule struct {
		from, to, separation int
		penalty              string
	}
	n, dear := 3+r.IntN(2), computedNumber(r)
	text := "id,demand,channels\n"
	for i := range n {
		text += fmt.Sprintf("t%d,%d,1..3\n", i, 1+r.IntN(8)/7)
	}
	text += "\nid,channels,penalty\nt0,1 3," + dear + "\n\nfrom,to,separation,penalty\n"
	rules := []rule{{0, 1, 1, "5000"}}
	for range 7 {
		rules = append(rules, rule{r.IntN(n), r.IntN(n), 1 + r.IntN(2), computedNumber(r)})
	}
	for _, c := range rules {
		text += fmt.Sprintf("t%d,t%d,%d,%s\n", c.from, c.to, c.separation, c.penalty)
	}
	return computedFile{"csv", text, func(plan model.Plan) *big.Rat {
		total := new(big.Rat)
		for _, f := range plan[0] {
			if f != 2 {
				total.Add(total, rat(dear))
			}
		}
		for _, c := range rules {
			for _, f := range plan[c.from] {
				for _, g := range plan[c.to] {
					if max(f-g, g-f) < c.separation && (c.from != c.to || f < g) {
						total.Add(total, rat(c.penalty))
					}
				}
			}
		}
		return total
	}}
}

func computedQuadratic(r *rand.Rand, name string) computedFile {
	const n, m = 5, 9
	text, ends, weights := fmt.Sprintln(n, m), [][2]int{}, []*big.Rat{}
	for k := range m {
		weight := []string{"", "-"}[r.IntN(2)] + computedNumber(r)
		if k == 0 {
			weight = "5000"
		}
		ends, weights = append(ends, [2]int{r.IntN(n), r.IntN(n)}), append(weights, rat(weight))
		text += fmt.Sprintln(ends[k][0]+1, ends[k][1]+1, weight)
	}
	return computedFile{name, text, func(plan model.Plan) *big.Rat {
		total := new(big.Rat)
		for k, e := range ends {
			x, y := int64(plan[e[0]][0]), int64(plan[e[1]][0])
			times := 2 * x * y
			if name == "maxcut" {
				times = -(x ^ y)
			} else if e[0] == e[1] {
				times = x
			}
			total.Add(total, new(big.Rat).Mul(weights[k], big.NewRat(times, 1)))
		}
		return total
	}}
}

func computedClauses(r *rand.Rand) computedFile {
	text, clauses, weights := "p wcnf 4 15\n5000 1 2 0\n", [][]int{{1, 2}}, []string{"5000"}
	for range 14 {
		var literals []int
		for range 1 + r.IntN(3) {
			literals = append(literals, (1+r.IntN(4))*(1-2*r.IntN(2)))
		}
		clauses, weights = append(clauses, literals), append(weights, computedNumber(r))
		text += weights[len(weights)-1] + " " + strings.Trim(fmt.Sprint(literals), "[]") + " 0\n"
	}
	return computedFile{"wcnf", text, func(plan model.Plan) *big.Rat {
		total := new(big.Rat)
		for k, literals := range clauses {
			holds := false
			for _, l := range literals {
				holds = holds || (plan[max(l, -l)-1][0] == 1) == (l > 0)
			}
			if !holds {
				total.Add(total, rat(weights[k]))
			}
		}
		return total
	}}
}

// computedMarkov has minus the probability as its cost, which orders plans as −ln does.
func computedMarkov(r *rand.Rand) computedFile {
	const n, m = 4, 5
	entries := []string{"0.5", "0.50000000000000001", "0.25", "0.25000000000000003", "1", "0.1", "0.2", "0.49999999999999999", "1e-320", "0"}
	text, tables := fmt.Sprintln("MARKOV", n, "2 2 2 2", m), ""
	var scopes [][]int
	var cells [][]string
	for k := range m {
		scopes, cells = append(scopes, r.Perm(n)[:1+r.IntN(3)]), append(cells, nil)
		for range 1 << len(scopes[k]) {
			cells[k] = append(cells[k], entries[r.IntN(len(entries))])
		}
		text += fmt.Sprintln(len(scopes[k]), strings.Trim(fmt.Sprint(scopes[k]), "[]"))
		tables += fmt.Sprintln(len(cells[k]), strings.Join(cells[k], " "))
	}
	return computedFile{"uai", text + tables, func(plan model.Plan) *big.Rat {
		product := big.NewRat(-1, 1)
		for k, scope := range scopes {
			cell := 0
			for _, v := range scope {
				cell = 2*cell + plan[v][0]
			}
			product.Mul(product, rat(cells[k][cell]))
		}
		if product.Sign() == 0 {
			return nil
		}
		return product
	}}
}

func computed(t *testing.T, seed uint64) (computedFile, *model.Instance, *big.Rat) {
	t.Helper()
	r := testkit.Rand(seed)
	file := []func(*rand.Rand) computedFile{
		computedNetwork, computedMarkov, computedClauses, computedNetwork,
		func(r *rand.Rand) computedFile { return computedQuadratic(r, "maxcut") },
		func(r *rand.Rand) computedFile { return computedQuadratic(r, "qubo") },
	}[seed%6](r)
	in, err := format.Read(strings.NewReader(file.text), "computed", format.Settings{Format: file.format})
	require.NoError(t, err, file.text)
	var optimum *big.Rat
	visit := func(plan model.Plan) bool {
		if cost := file.cost(plan); cost != nil && (optimum == nil || cost.Cmp(optimum) < 0) {
			optimum = cost
		}
		return true
	}
	if in.Network != nil {
		testkit.Plans(in.Network, false)(visit)
	}
	for bits := 0; in.Network == nil && bits < 1<<in.Len(); bits++ {
		plan := make(model.Plan, in.Len())
		for v := range plan {
			plan[v] = []int{bits >> v & 1}
		}
		visit(plan)
	}
	return file, in, optimum
}

func minimised(in *model.Instance, text string) *big.Rat {
	if x := rat(text); !in.Units.Maximize {
		return x
	}
	return new(big.Rat).Neg(rat(text))
}

func TestRoundedCostsGiveTheExactOptimum(t *testing.T) {
	rounded := 0
	for seed := range uint64(210) {
		file, in, optimum := computed(t, seed)
		method := []Method{Auto, Search, DP, BranchCut, Refine}[seed%5]
		result, err := Solve(t.Context(), in, Settings{Threads: 1, Method: method, Engine: simplex.Engine()})
		require.NoError(t, err, file.text)
		if optimum == nil {
			require.Equal(t, Infeasible, result.Status, file.text)
			continue
		}
		require.Equal(t, Optimal, result.Status, "%s\n%s", method, file.text)
		require.Zero(t, optimum.Cmp(file.cost(result.Plan)), file.text)
		require.Equal(t, result.ObjectiveText(), result.BoundText())
		if !in.Likelihood {
			require.Zero(t, optimum.Cmp(minimised(in, result.ObjectiveText())), file.text)
			require.LessOrEqual(t, minimised(in, in.Units.Format(result.Bound)).Cmp(optimum), 0, file.text)
		}
		if in.IsRounded() {
			rounded++
		}
	}
	require.Greater(t, rounded, 150)
}

// Large instances rest on these two arguments alone, so each is put to plans that are optimal only when rounded.
func TestNoArgumentClosesASliverFalsely(t *testing.T) {
	var wrong, bySums, byWorstCase int
	for seed := range uint64(420) {
		file, in, optimum := computed(t, seed)
		plain, settings := *in, Settings{Threads: 1, Method: Search, Engine: simplex.Engine()}
		plain.Rounding = nil
		result, err := Solve(t.Context(), &plain, settings)
		require.NoError(t, err)
		if result.Instance = in; optimum == nil || !in.IsRounded() {
			continue
		}
		optimal := optimum.Cmp(file.cost(result.Plan)) == 0
		if !optimal {
			wrong++
		}
		require.True(t, optimal || in.Shortfall(result.Plan) > 0, file.text)
		if result.noBetterSum() {
			require.True(t, optimal, file.text)
			bySums++
		}
		result.Status, result.Notes = Feasible, []string{result.describeSliver()}
		if result.closeSliver(t.Context(), settings); result.Status == Optimal {
			require.Zero(t, optimum.Cmp(file.cost(result.Plan)), file.text)
			require.Empty(t, result.Notes)
			byWorstCase++
		}
	}
	require.Greater(t, min(wrong, bySums, byWorstCase), 20, "%d %d %d", wrong, bySums, byWorstCase)
}

func TestACutoffHoldsInTheFilesOwnNumbers(t *testing.T) {
	for seed := uint64(0); seed < 120; seed += 3 {
		file, _, optimum := computed(t, seed)
		for extra, want := range map[string]Status{"0": Infeasible, "1e-330": Optimal} {
			cutoff := new(big.Rat).Add(optimum, rat(extra)).FloatString(330)
			in, err := format.Read(strings.NewReader("setting,value\ncutoff,"+cutoff+"\n\n"+file.text), "n.csv", format.Settings{})
			require.NoError(t, err)
			result, err := Solve(t.Context(), in, Settings{Threads: 1, Engine: simplex.Engine()})
			require.NoError(t, err)
			require.Equal(t, want, result.Status, "%s\n%s", cutoff, file.text)
		}
	}
}

// Each of these triangles has three plans that tie, so no argument can tell that none is a sliver better.
func TestASliverThatStaysOpenIsNotCalledOptimal(t *testing.T) {
	const triangles = 40
	text := fmt.Sprintln(3*triangles, 3*triangles)
	for i := range 3 * triangles {
		text += fmt.Sprintln(i+1, i/3*3+(i+1)%3+1, "0.33333333333333331")
	}
	in, err := format.Read(strings.NewReader(text), "g.maxcut", format.Settings{})
	require.NoError(t, err)
	result, err := Solve(t.Context(), in, Settings{Threads: 1, Engine: simplex.Engine()})
	require.NoError(t, err)
	require.Equal(t, Feasible, result.Status)
	require.Equal(t, "26.6666666666666648", result.ObjectiveText())
	require.Equal(t, "26.66666666666672", result.BoundText())
	require.Contains(t, strings.Join(result.Notes, "\n"), "optimal for the rounded costs")
}
