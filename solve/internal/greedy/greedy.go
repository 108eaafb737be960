package greedy

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/internal/conflict"
	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

// price ranks channels: first by the hard rules that they break, then by their penalty.
type price struct{ hard, soft int64 }

func priceOf(c model.Cost) price {
	if c >= model.Forbidden {
		return price{hard: 1}
	}
	return price{soft: int64(c)}
}

func (p price) less(q price) bool   { return p.hard < q.hard || p.hard == q.hard && p.soft < q.soft }
func (p price) plus(q price) price  { return price{p.hard + q.hard, p.soft + q.soft} }
func (p price) minus(q price) price { return price{p.hard - q.hard, p.soft - q.soft} }

// unusable is the hard price of a channel that is forbidden or already taken. It exceeds any number of broken rules.
const unusable = 1 << 40

// Planner holds a plan, which may break hard rules, and gives one transmitter after another its best channels.
type Planner struct {
	network *model.Network
	plan    model.Plan
	// rules has the numbers of the constraints at each transmitter.
	rules [][]int32

	// Of the present transmitter: its channels, its loops, and the prices of the channels given all others' and
	// given its own so far too.
	channels    []int
	loop        model.Rule
	base, total []price
}

// New starts from a feasible plan, or from none if that is nil. [Bound] must be finite.
func New(n *model.Network, start model.Plan) *Planner {
	p := &Planner{network: n, plan: make(model.Plan, len(n.Transmitters))}
	copy(p.plan, start)
	p.rules = lists.Groups(len(n.Constraints), len(n.Transmitters), func(i int, yield func(int)) {
		c := &n.Constraints[i]
		if yield(c.From); c.To != c.From {
			yield(c.To)
		}
	})
	return p
}

// Plan returns the plan so far. It is incomplete until a pass has finished.
func (p *Planner) Plan() model.Plan { return slices.Clone(p.plan) }

// Pass visits each transmitter until ctx ends, and reports whether one gained.
func (p *Planner) Pass(ctx context.Context) (gained bool) {
	for t := 0; t < len(p.plan) && ctx.Err() == nil; t++ {
		p.load(ctx, t)
		old, demand := p.plan[t], p.network.Transmitters[t].Demand
		var before price
		if len(old) > 0 {
			_, before = p.choose(ctx, len(old), func(k int) int { return conflict.FirstFrom(p.channels, old[k]) })
		}
		chosen, after := p.choose(ctx, demand, p.cheapest())
		if ctx.Err() == nil && (len(old) < demand || !before.less(after)) {
			slices.Sort(chosen)
			p.plan[t], gained = chosen, gained || len(old) < demand || after.less(before)
		}
	}
	return gained
}

// load prices the channels of transmitter t. Each band adds to an interval, so it first notes only the ends.
func (p *Planner) load(ctx context.Context, t int) {
	own := &p.network.Transmitters[t]
	p.channels, p.loop, p.base = own.Channels, p.loop[:0], lists.Zeroed(p.base, len(own.Channels)+1)
	for _, number := range p.rules[t] {
		c := &p.network.Constraints[number]
		if c.From == c.To {
			p.loop = append(p.loop, c.Rule...)
			continue
		}
		others := p.plan[c.From+c.To-t]
		for _, b := range c.Rule {
			if len(others) > 1 && ctx.Err() != nil {
				return
			}
			if c.To == t {
				b.Low, b.High = -b.High, -b.Low
			}
			for _, g := range others {
				if from, to := p.reach(g, b.Low, b.High); from < to {
					p.base[from], p.base[to] = p.base[from].plus(priceOf(b.Cost)), p.base[to].minus(priceOf(b.Cost))
				}
			}
		}
	}
	var sum price
	for i := range p.channels {
		sum = sum.plus(p.base[i])
		penalty := priceOf(own.Penalty(i))
		p.base[i] = sum.plus(price{penalty.hard * unusable, penalty.soft})
	}
}

// reach returns the range of the channels f for which f − g lies from low to high.
func (p *Planner) reach(g, low, high int) (from, to int) {
	clip := func(difference int) int { return min(max(difference, -model.Far), model.Far+1) }
	return conflict.FirstFrom(p.channels, g+clip(low)), conflict.FirstFrom(p.channels, g+clip(high+1))
}

// choose takes so many channels, each the one that next gives the index of, and returns them with their price.
func (p *Planner) choose(ctx context.Context, count int, next func(k int) int) (chosen []int, paid price) {
	p.total, chosen = append(p.total[:0], p.base[:len(p.channels)]...), make([]int, 0, count)
	for k := 0; k < count && ctx.Err() == nil; k++ {
		i := next(k)
		chosen, paid = append(chosen, p.channels[i]), paid.plus(p.total[i])
		p.total[i].hard += 2 * unusable
		for _, b := range p.loop {
			for _, side := range [2][2]int{{max(b.Low, 1), b.High}, {-b.High, -max(b.Low, 1)}} {
				for j, to := p.reach(p.channels[i], side[0], side[1]); j < to; j++ {
					p.total[j] = p.total[j].plus(priceOf(b.Cost))
				}
			}
		}
	}
	return chosen, paid
}

// cheapest returns a function that finds the lowest of the cheapest channels. Prices only rise, so each search goes
// on from the last for as long as it finds the same price.
func (p *Planner) cheapest() func(int) int {
	best, level := 0, price{}
	return func(int) int {
		if ahead := slices.Index(p.total[best:], level); ahead >= 0 {
			best += ahead
			return best
		}
		best = 0
		for i, total := range p.total {
			if total.less(p.total[best]) {
				best = i
			}
		}
		level = p.total[best]
		return best
	}
}
