package localsearch

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// disturbed is the number of vertices that a disturbance changes.
const disturbed = 2

// descent does a piece of the work of making its state locally optimal, and reports whether it now is.
type descent func(ctx context.Context) (done bool, err error)

// iterated is the loop of section 5.1: descend to a local optimum, disturb the best one so far, and repeat.
type iterated struct {
	*state
	descent  descent
	best     plan
	patience patience
}

// patience counts the attempts in a row that gained nothing, against [Settings.Patience].
type patience struct{ limit, failures int }

// lasts records an attempt, and reports whether to make another.
func (p *patience) lasts(gained bool) bool {
	if p.failures++; gained {
		p.failures = 0
	}
	return p.limit == 0 || p.failures < p.limit
}

func newIterated(s *state, settings Settings, d descent) heuristic {
	s.randomise()
	return &iterated{state: s, descent: d, best: plan{price: worst()}, patience: patience{limit: settings.Patience}}
}

func (it *iterated) adopt(a model.Assignment) {
	it.load(a)
	it.note()
}

func (it *iterated) step(ctx context.Context) (bool, error) {
	if done, err := it.descent(ctx); !done || err != nil {
		return true, err
	}
	it.note()
	gained := it.total.less(it.best.price)
	if gained {
		it.best = it.snapshot()
	} else {
		it.load(it.best.values)
		it.pending.clear()
	}
	if !it.patience.lasts(gained) {
		return false, nil
	}
	it.disturb()
	return true, nil
}

// disturb gives a few vertices random values. They come last in the next descent: if they came before their
// neighbours had adapted, they would go straight back.
func (it *iterated) disturb() {
	var moved [disturbed]int
	for i := range moved {
		moved[i] = it.random.IntN(len(it.values))
		it.move(moved[i], it.randomValue(moved[i]))
	}
	for range it.pending.count {
		if v := it.pending.pop(); !slices.Contains(moved[:], v) {
			it.pending.push(v)
		}
	}
	for _, v := range moved {
		it.pending.push(v)
	}
}

func newOneOpt(s *state, settings Settings) heuristic {
	return newIterated(s, settings, func(context.Context) (bool, error) {
		s.descend()
		return s.pending.empty(), nil
	})
}
