package annealing

import (
	"cmp"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
)

const (
	// closest is the number of neighbours of a cell from which its groups are drawn.
	closest = 14
	// mostStates limits the dynamic programme of a group of several cells.
	mostStates = 64
	// mostReach is the distance from which two carriers of a group are taken to cost each other nothing.
	mostReach = 8
	never     = math.MaxInt32 / 2
)

// group reassigns the carriers of a few cells at once, to different channels, by a dynamic programme that places
// them from the lowest channel up. Its state is how many of each cell are placed, and which came last. It sees the
// rules between successive carriers only, so it is exact for a cell or a site, where those imply the rest. The plan
// that it proposes is scored in full.
type group struct {
	*state
	neighbours [][]int32
	gumbel     []float32
	cells      []int32
	// stride has the place value of each cell in the number of a state, and then the number of states.
	stride []int
	// own[i] has what each column costs a carrier of cell i, without the group.
	own [][]int32
	// pair[i][j][d] is the cost of a carrier of j at d columns above one of i, and reach[i][j] the d from which it is 0.
	pair  [][][mostReach]int32
	reach [][]int
	// exact has for each state, last cell and column the least cost with the last carrier there, and upTo with it at
	// or below there.
	exact, upTo []int32
	// counts has for each state how many of each cell are placed.
	counts, proposal []int32
}

func newGroup(s *state) *group {
	g := &group{state: s, neighbours: make([][]int32, len(s.blocks)), gumbel: make([]float32, noiseSize+s.width)}
	for i := range g.gumbel {
		g.gumbel[i] = float32(math.Log(float64(s.exponential[s.below(noiseSize)])))
	}
	return g
}

// tie says how much two cells mind being on the same channel or on adjacent ones.
func (g *group) tie(a, b int32) float64 {
	same, adjacent := g.near(a, b)
	tie := float64(same) + 2*float64(adjacent)
	for _, x := range g.between(a, b) {
		if x.low <= 0 && 0 <= x.high {
			price := float64(g.Layout.prices[x.price])
			if int(x.price) < len(g.rules) {
				price = float64(g.mostPrice)
			}
			tie += price * float64(min(x.high-x.low+1, 5))
		}
	}
	return tie
}

func (g *group) closestTo(c int32) []int32 {
	if g.neighbours[c] == nil {
		ties := map[int32]float64{}
		for _, x := range g.bands[c] {
			ties[x.to] = g.tie(c, x.to)
		}
		for _, x := range g.blocks[c] {
			for k, same := range x.same {
				if b := int32(int(x.row)/g.width*lanes + k); same > 0 {
					ties[b] = g.tie(c, b)
				}
			}
		}
		list := make([]int32, 0, len(ties))
		for b := range ties {
			list = append(list, b)
		}
		slices.SortFunc(list, func(a, b int32) int { return cmp.Or(cmp.Compare(ties[b], ties[a]), int(a-b)) })
		g.neighbours[c] = slices.Clone(list[:min(len(list), closest)])
	}
	return g.neighbours[c]
}

// choose takes a random cell, and neighbours that share no channel with the group and are tied to all of it.
func (g *group) choose() {
	seed := g.cellOf[g.below(len(g.cellOf))]
	g.cells, g.stride = append(g.cells[:0], seed), append(g.stride[:0], 1, int(g.demand(seed))+1)
	for _, b := range g.closestTo(seed) {
		states := g.stride[len(g.cells)] * int(g.demand(b)+1)
		apart := func(a int32) bool {
			return g.tie(a, b) == 0 || slices.ContainsFunc(g.columns(a), func(f int32) bool { return slices.Contains(g.columns(b), f) })
		}
		if states <= mostStates && g.below(4) > 0 && !slices.ContainsFunc(g.cells, apart) {
			g.cells, g.stride = append(g.cells, b), append(g.stride, states)
		}
	}
	g.work += 1000
}

// prepare sets the costs of the group, with Gumbel noise so that its optimum is about a draw at that temperature.
func (g *group) prepare(temperature float32) {
	for len(g.own) < len(g.cells) {
		g.own, g.pair, g.reach = append(g.own, make([]int32, g.width)), append(g.pair, make([][mostReach]int32, closest+1)), append(g.reach, make([]int, closest+1))
	}
	for j, b := range g.cells {
		own, row, noise := g.own[j], g.table[g.row(b):][:g.width], g.gumbel[g.below(noiseSize):]
		for f := range own {
			own[f] = row[f][b%lanes]
		}
		for i, a := range g.cells {
			same, adjacent := g.near(a, b)
			bands := g.between(a, b)
			for k := 0; a != b && k < len(g.columns(a)); k++ {
				f := g.columns(a)[k]
				own[f-1], own[f], own[f+1] = own[f-1]-adjacent, own[f]-same, own[f+1]-adjacent
				for _, x := range bands {
					for at := max(f+x.low, 0); at <= f+x.high && int(at) < len(own); at++ {
						own[at] -= g.prices[x.price]
					}
				}
			}
			g.pair[i][j], g.reach[i][j] = [mostReach]int32{same, adjacent}, 1
			for d := range mostReach {
				if g.pair[i][j][d] += g.through(bands, int32(d)); g.pair[i][j][d] > 0 {
					g.reach[i][j] = d + 1
				}
			}
		}
		for f, cost := range own {
			own[f] = min(cost+int32(temperature*noise[f]), never/2)
		}
	}
}

func (g *group) placed(state, i int) int { return int(g.counts[state*len(g.cells)+i]) }

func (g *group) line(table []int32, state, last int) []int32 {
	return table[(state*len(g.cells)+last)*g.width:][:g.width]
}

func (g *group) fill() {
	states := g.stride[len(g.cells)]
	size := states * len(g.cells) * g.width
	g.exact, g.upTo = slices.Grow(g.exact[:0], size)[:size], slices.Grow(g.upTo[:0], size)[:size]
	g.counts = lists.Zeroed(g.counts, states*len(g.cells))
	for state := 1; state < states; state++ {
		counts := g.counts[state*len(g.cells):][:len(g.cells)]
		copy(counts, g.counts[(state-1)*len(counts):])
		for i := 0; ; i++ {
			if counts[i]++; counts[i] <= g.demand(g.cells[i]) {
				break
			}
			counts[i] = 0
		}
		for j := range g.cells {
			if g.placed(state, j) == 0 {
				continue
			}
			before, exact := state-g.stride[j], g.line(g.exact, state, j)
			for f := range exact {
				exact[f] = int32(min(before, 1)) * never
			}
			for i := range g.cells {
				if g.placed(before, i) == 0 {
					continue
				}
				reach := g.reach[i][j]
				g.lower(exact, g.line(g.upTo, before, i), reach, 0)
				for d := 1; d < reach; d++ {
					g.lower(exact, g.line(g.exact, before, i), d, g.pair[i][j][d])
				}
			}
			least, upTo := int32(never), g.line(g.upTo, state, j)[:len(exact)]
			for f, cost := range g.own[j][:len(exact)] {
				exact[f] = min(exact[f]+cost, never)
				least = min(least, exact[f])
				upTo[f] = least
			}
			g.work += int64(20 + 2*g.width)
		}
	}
}

// lower lets each column follow the one that is d below it in from, at a cost.
func (g *group) lower(exact, from []int32, d int, cost int32) {
	if d < len(exact) {
		lowerTo(exact[d:], from, cost)
		g.work += int64(8 + g.width/8)
	}
}

// trace sets the proposal, cell after cell, and reports whether there is one.
func (g *group) trace() bool {
	state, last, column, want := g.stride[len(g.cells)]-1, 0, 0, int32(never/2)
	for j := range g.cells {
		if line := g.line(g.exact, state, j); g.placed(state, j) > 0 && slices.Min(line) < want {
			last, want = j, slices.Min(line)
			column = slices.Index(line, want)
		}
	}
	if want == never/2 {
		return false
	}
	g.proposal = slices.Grow(g.proposal[:0], len(g.cells)*g.width)[:len(g.cells)*g.width]
	for state > 0 {
		g.proposal[last*g.width+g.placed(state, last)-1] = int32(column)
		state -= g.stride[last]
		least, next, at := int32(math.MaxInt32), 0, 0
		for i := range g.cells {
			for f := 0; f < column && g.placed(state, i) > 0; f++ {
				cost := g.line(g.exact, state, i)[f]
				if column-f < g.reach[i][last] {
					cost += g.pair[i][last][column-f]
				}
				if cost < least {
					least, next, at = cost, i, f
				}
			}
		}
		last, column = next, at
		g.work += int64(len(g.cells) * g.width)
	}
	return true
}

// cost returns what the group costs, with the noise, when each of its cells has some columns.
func (g *group) cost(columns func(i int) []int32) (total int64) {
	for j, b := range g.cells {
		for l, f := range columns(j) {
			if !g.allows(b, int(f)) {
				return math.MaxInt64
			}
			total += int64(g.own[j][f])
			for i, a := range g.cells[:j+1] {
				others, bands := columns(i), g.between(a, b)
				if i == j {
					others = others[:l]
				}
				for _, e := range others {
					if total += int64(g.through(bands, f-e)); f-e >= -1 && f-e <= 1 {
						same, adjacent := g.near(a, b)
						total += int64([3]int32{adjacent, same, adjacent}[f-e+1])
					}
				}
			}
			g.work += int64(40 * (j + 1))
		}
	}
	return total
}

// reassign tries one group.
func (g *group) reassign(temperature float32) {
	if g.choose(); g.stride[len(g.cells)]*len(g.cells)*g.width <= mostEntries/16 {
		g.solve(temperature)
	}
}

func (g *group) solve(temperature float32) {
	g.prepare(temperature)
	if g.fill(); !g.trace() {
		return
	}
	proposed := func(i int) []int32 { return g.proposal[i*g.width:][:g.demand(g.cells[i])] }
	if g.cost(proposed) >= g.cost(func(i int) []int32 { return g.columns(g.cells[i]) }) {
		return
	}
	for i, c := range g.cells {
		for _, f := range proposed(i) {
			if columns := g.columns(c); !slices.Contains(columns, f) {
				k := 0
				for slices.Contains(proposed(i), columns[k]) && !slices.Contains(columns[:k], columns[k]) {
					k++
				}
				g.move(g.first[c]+int32(k), f)
			}
		}
	}
}
