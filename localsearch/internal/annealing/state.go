package annealing

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// noiseSize is the number of values that stand for a distribution, and orders that of the random orders of columns.
const noiseSize, orders = 1 << 11, 64

// state is one thread's plan, which may break hard rules, with its table.
type state struct {
	*Layout
	random *rand.PCG
	// column has the channel of each carrier.
	column []int32
	// table leaves out what the carriers of a cell cost each other.
	table  []vector
	prices []int32
	// work counts about nanoseconds.
	work int64
	// exponential has quantiles of that distribution.
	exponential [noiseSize + lanes]float32
	// keys has random orders of the columns: a rank above the bits of columnMask, and the column in them.
	keys       []int32
	columnMask int32
	// batches has all carriers, each batch from different cells of one vector.
	batches [][]int32
}

// newState gives each carrier its channel in start, which may be nil, or else a random one.
func newState(l *Layout, random *rand.PCG, start model.Plan) *state {
	s := &state{
		Layout: l, random: random, column: make([]int32, len(l.cellOf)), table: slices.Clone(l.empty),
		prices: slices.Clone(l.prices), columnMask: 1<<bits.Len(uint(l.width)) - 1,
	}
	for i := range s.exponential {
		s.exponential[i] = float32(-math.Log((float64(i%noiseSize) + 0.5) / noiseSize))
	}
	rand.New(random).Shuffle(noiseSize, func(i, j int) { s.exponential[i], s.exponential[j] = s.exponential[j], s.exponential[i] })
	for i := range orders * l.width {
		s.keys = append(s.keys, int32(random.Uint64()>>33)&^s.columnMask|int32(i%l.width))
	}
	for from := 0; from < len(l.blocks); from += lanes {
		for k := int32(0); ; k++ {
			var batch []int32
			for c := int32(from); int(c) < min(from+lanes, len(l.blocks)); c++ {
				if k < l.demand(c) {
					batch = append(batch, l.first[c]+k)
				}
			}
			if batch == nil {
				break
			}
			s.batches = append(s.batches, batch)
		}
	}
	for v, c := range l.cellOf {
		f := -1
		if k := v - int(l.first[c]); start != nil && k < len(start[c]) {
			f = start[c][k] - l.lowest
		}
		for channels := l.network.Transmitters[c].Channels; !l.allows(c, f); {
			f = channels[s.below(len(channels))] - l.lowest
		}
		s.column[v] = int32(f)
		for i := range l.blocks[c] {
			x := &l.blocks[c][i]
			for k, row := 0, s.table[int(x.row)+f-1:]; k < lanes; k++ {
				row[0][k], row[1][k], row[2][k] = row[0][k]+x.adjacent[k], row[1][k]+x.same[k], row[2][k]+x.adjacent[k]
			}
		}
		s.charge(l.bands[c], int32(f), 1)
	}
	return s
}

func (l *Layout) allows(c int32, f int) bool {
	return 0 <= f && f < l.width && l.empty[l.row(c)+f][c%lanes] < barred
}

func (s *state) below(n int) int { return int(s.random.Uint64() >> 32 * uint64(n) >> 32) }

func (s *state) columns(c int32) []int32 { return s.column[s.first[c]:s.first[c+1]] }

// charge adds to the table, or with the sign −1 takes from it, what a carrier in column f costs through some bands.
func (s *state) charge(bands []band, f, sign int32) {
	for _, x := range bands {
		s.add(x.to, f+x.low, f+x.high, sign*s.prices[x.price])
	}
}

func (s *state) add(c, low, high, amount int32) {
	row, lane := s.table[s.row(c):][:s.width], uint32(c)%lanes
	for f := max(low, 0); f <= high && int(f) < len(row); f++ {
		row[f][lane] += amount
	}
}

func (s *state) move(v, to int32) {
	c, from := s.cellOf[v], s.column[v]
	shift(s.table, s.blocks[c], int(from), int(to))
	s.charge(s.bands[c], from, -1)
	s.charge(s.bands[c], to, 1)
	s.column[v] = to
	s.work += int64(80 + 4*len(s.blocks[c]) + 24*len(s.bands[c]))
}

// sweep offers each carrier a channel drawn evenly from those that cost less than its own and an exponential
// allowance. That is slice sampling, which leaves the Boltzmann distribution as it is. The cells of one vector draw
// together, so each tests its channel again.
func (s *state) sweep(temperature float32) {
	var limits, drawn vector
	var allowances [lanes]int32
	for _, batch := range s.batches {
		row, draw := s.table[s.row(s.cellOf[batch[0]]):][:s.width], s.random.Uint64()
		noise := s.exponential[draw%noiseSize:][:lanes]
		for _, v := range batch {
			c := s.cellOf[v]
			lane := uint32(c) % lanes
			allowances[lane] = int32(temperature*noise[lane]) + s.within(c, v, s.column[v])
			limits[lane] = row[s.column[v]][lane] + allowances[lane]
		}
		drawBelow(row, s.keys[int(draw>>32)%orders*s.width:][:s.width], &limits, &drawn)
		for _, v := range batch {
			c, own := s.cellOf[v], s.column[v]
			lane := uint32(c) % lanes
			to := drawn[lane] & s.columnMask
			if to != own && row[to][lane] < barred && row[to][lane]+s.within(c, v, to) <= row[own][lane]+allowances[lane] {
				s.move(v, to)
			}
		}
		s.work += int64(20 + s.width/2 + 20*len(batch))
	}
}

// within returns what carrier v of cell c would pay to the cell's other carriers in column f.
func (s *state) within(c, v, f int32) (cost int32) {
	for _, x := range s.loops[c] {
		count := int32(0)
		for _, g := range s.columns(c) {
			count += x.holds(f - g)
		}
		cost += (count - x.holds(f-s.column[v])) * s.prices[x.price]
	}
	return cost
}

// holds is 1 for a difference in the band, and 0 for any other.
func (x band) holds(difference int32) int32 {
	return int32(uint32(^((difference - x.low) | (x.high - difference))) >> 31)
}

func (s *state) through(bands []band, difference int32) (cost int32) {
	for _, x := range bands {
		if x.low <= difference && difference <= x.high {
			cost += s.prices[x.price]
		}
	}
	return cost
}

func (s *state) breaks(r *rule) bool {
	for i, f := range s.columns(r.a) {
		for j, g := range s.columns(r.b) {
			for _, x := range r.bands {
				if uint32(g-f-x.low) <= uint32(x.high-x.low) && (r.a != r.b || i != j) {
					return true
				}
			}
		}
	}
	return false
}

func (s *state) setPrice(i int, price int32) {
	r, change := &s.rules[i], min(price, s.mostPrice)-s.prices[i]
	s.prices[i] += change
	for _, x := range r.bands {
		for k := 0; r.a != r.b && k < int(s.demand(r.a)); k++ {
			f := s.columns(r.a)[k]
			s.add(r.b, f+x.low, f+x.high, change)
		}
		for k := 0; r.a != r.b && k < int(s.demand(r.b)); k++ {
			g := s.columns(r.b)[k]
			s.add(r.a, g-x.high, g-x.low, change)
		}
	}
	s.work += 30
}

// penalise raises the price of each broken rule, and returns their number.
func (s *state) penalise(rise int32) (broken int) {
	for i := range s.rules {
		if r := &s.rules[i]; s.breaks(r) {
			s.setPrice(i, s.prices[i]+min(rise, s.mostPrice))
			broken++
		} else {
			s.work += int64(4 + s.demand(r.a)*s.demand(r.b))
		}
	}
	return broken
}

// relax takes each price a share of the way to floor.
func (s *state) relax(floor, share float64) {
	for i := range s.rules {
		price := float64(s.prices[i])
		s.setPrice(i, int32(min(max(price+share*(floor-price), floor), hardRoom)))
	}
}

// energy returns twice the cost of the plan, with the prices of what it breaks.
func (s *state) energy() (twice int64) {
	for v, c := range s.cellOf {
		at := s.row(c) + int(s.column[v])
		twice += int64(s.table[at][c%lanes]) + int64(s.empty[at][c%lanes]) + int64(s.within(c, int32(v), s.column[v]))
	}
	s.work += int64(10 * len(s.column))
	return twice
}

func (l *Layout) plan(column []int32) model.Plan {
	plan := make(model.Plan, len(l.blocks))
	for v, c := range l.cellOf {
		plan[c] = append(plan[c], int(column[v])+l.lowest)
	}
	for _, channels := range plan {
		slices.Sort(channels)
	}
	return plan
}
