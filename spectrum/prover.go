package spectrum

import (
	"context"
	"math/rand/v2"

	"github.com/freqcut/freqcut/internal/conflict"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// prover raises the bound of a solve. It is for one goroutine.
type prover struct {
	*solver
	engine lp.Engine
	random *rand.Rand
	order  *orderBound
	search *search
	// learner is nil where clause learning does not apply.
	learner *learner
	// cleared has, for each channel, a span up to which no plan starts there, plus one.
	cleared []model.Cost
}

// newProver returns a prover that has done nothing yet.
func (s *solver) newProver(engine lp.Engine, seed uint64) *prover {
	return &prover{solver: s, engine: engine, random: rand.New(rand.NewPCG(seed, 1<<32)), cleared: make([]model.Cost, len(s.net.Channels))}
}

// Bound raises the board to the combinatorial bounds, with a limited amount of work.
func (p *prover) Bound(ctx context.Context) error {
	objective := p.net.Instance.Objective
	if objective == model.Blocking {
		p.board.Raise(blockingBound(ctx, p.net))
		return nil
	}
	for v, cell := range p.net.Cells {
		if p.net.capacity(v) < cell.Demand {
			p.board.Raise(model.Forbidden)
			return nil
		}
	}
	switch {
	case len(p.net.Channels) == 0:
		return nil
	case objective != model.Order:
		return raiseSpan(ctx, p.net, p.board, p.engine)
	}
	var c *csp
	if p.net.hasEquality() {
		c = p.csp()
	}
	p.order = newOrderBound(ctx, p.net, c)
	return p.cover(ctx)
}

func (p *prover) cover(ctx context.Context) error {
	bound, err := p.order.cover(ctx, p.engine)
	p.board.Raise(bound)
	return err
}

// Complete reports whether Run closes the gap when it gets enough steps at once.
func (p *prover) Complete() bool { return p.net.Instance.Objective != model.Blocking && p.csp() != nil }

// Run searches for about so many steps. It keeps what it has learnt but not its tree, so the steps must
// grow from call to call.
func (p *prover) Run(ctx context.Context, steps int64) error {
	work := &budget{ctx: ctx, left: steps}
	if cost, _ := p.board.State(); p.order != nil && !p.net.isColouring() {
		rose := false
		if work.part(steps/2, func() { rose = p.order.tighten(work, p.random, cost) }); rose {
			if err := p.cover(ctx); err != nil {
				return err
			}
		}
	}
	if !p.Complete() {
		return nil
	}
	if p.search == nil {
		p.search, p.learner = newSearch(p.csp(), p.random), newLearner(p.net)
	}
	if p.learner != nil {
		// Learning cannot count, which large demands call for. Elsewhere the other search mostly raises the bound.
		share := work.left / 8 * 7
		if p.net.hasDemands() {
			share = work.left / 4
		}
		work.part(share, func() { p.learner.improve(work, p.net, p.board) })
	}
	work.part(work.left/2, func() { p.climb(work) })
	for work.lasts() {
		cost, bound := p.board.State()
		if bound >= cost || p.ask(work, cost-1) == undecided {
			break
		}
	}
	return nil
}

// climb refutes costs from the bound up, in strides that double for as long as it succeeds.
func (p *prover) climb(work *budget) {
	for stride := model.Cost(1); stride > 0 && work.lasts(); {
		cost, bound := p.board.State()
		if bound >= cost {
			return
		}
		result := undecided
		work.part(work.left/int64(min(stride, 3)), func() { result = p.ask(work, min(bound+stride, cost)-1) })
		if result == refuted {
			stride *= 2
		} else {
			stride /= 4
		}
	}
}

// ask decides whether some plan costs at most limit, and tells the board.
func (p *prover) ask(work *budget, limit model.Cost) (result verdict) {
	channels, next := p.net.Channels, model.Forbidden
	all := len(channels)
	switch objective := p.net.Instance.Objective; {
	case all == 0 || limit > model.Far || objective == model.Order && limit >= model.Cost(all):
		result = p.search.decide(work, p.net.everything(), all)
	case objective == model.Order && p.search.colouring:
		result, next = p.search.decide(work, p.net.window(channels[0], channels[limit]-1), all), limit+1
	case objective == model.Order:
		result, next = p.search.decide(work, p.net.everything(), int(limit)), limit+1
	case objective == model.Span:
		result, next = p.askSpan(work, limit)
	default:
		high := p.net.Base + int(limit)
		result, next = p.search.decide(work, p.net.window(channels[0], high), all), p.beyond(high, p.net.Base)
	}
	switch result {
	case solved:
		p.board.Offer(p.search.plan(p.search.first))
	case refuted:
		p.board.Raise(next)
	}
	return result
}

// beyond returns the distance from base to the first channel above high, or Forbidden if there is none.
func (p *prover) beyond(high, base int) model.Cost {
	if k := conflict.FirstFrom(p.net.Channels, high+1); k < len(p.net.Channels) {
		return model.Cost(p.net.Channels[k] - base)
	}
	return model.Forbidden
}

// askSpan tries the windows of a width. If all are refuted, next is the least span that a plan may have.
func (p *prover) askSpan(work *budget, width model.Cost) (result verdict, next model.Cost) {
	lows := p.net.Channels
	if p.net.slides() {
		lows = lows[:1]
	}
	result, next = refuted, model.Forbidden
	for k, low := range lows {
		if p.cleared[k] <= width {
			if !work.lasts() {
				return undecided, 0
			}
			high, answer := low+int(width), undecided
			work.part(work.left/2, func() { answer = p.search.decide(work, p.net.window(low, high), len(p.net.Channels)) })
			switch answer {
			case solved:
				return solved, 0
			case undecided:
				result = undecided
			default:
				p.cleared[k] = p.beyond(high, low)
			}
		}
		// A window that reaches the last channel holds all later ones.
		if next = min(next, p.cleared[k]); p.cleared[k] == model.Forbidden {
			break
		}
	}
	return result, next
}
