package classes

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/freqcut/freqcut/model"
)

// walker improves an assignment by annealing small connected sets of vertices, one at a time, and keeping
// the outcome if it is no worse. Unlike a general heuristic it starts at once from a given assignment and
// changes nothing far from where it is sent, so it can run after every split.
type walker struct {
	p      *model.Problem
	random *rand.Rand
	// allowed lists the values that each vertex may take.
	allowed [][]int
	values  model.Assignment
	// price[v][a] is what v would pay with value a, given the values of the others.
	price [][]float64
	// ceiling caps each penalty, and coldest is the temperature at which annealing ends.
	ceiling model.Cost
	coldest float64

	ball, saved []int
	inBall      []bool
	weights     []float64
	rows        [2][]model.Cost
	work        int64
}

// newWalker changes start in place. Its prices are incomplete if ctx ends.
func newWalker(ctx context.Context, p *model.Problem, allowed [][]int, start model.Assignment, ceiling model.Cost, random *rand.Rand) *walker {
	w := &walker{
		p: p, random: random, allowed: allowed, values: start, ceiling: ceiling, coldest: 0.1,
		price: make([][]float64, p.Len()), inBall: make([]bool, p.Len()),
	}
	widest := 0
	for v := range p.Len() {
		widest = max(widest, p.Size(v))
		w.price[v] = make([]float64, p.Size(v))
		for a, cost := range p.Unary(v) {
			w.price[v][a] = float64(min(cost, ceiling))
		}
	}
	w.rows, w.weights = [2][]model.Cost{make([]model.Cost, widest), make([]model.Cost, widest)}, make([]float64, widest)
	for v, a := range start {
		if ctx.Err() != nil {
			break
		}
		for _, arc := range p.Arcs(v) {
			row := arc.Penalty.Row(a, w.rows[0])
			for _, b := range allowed[arc.To] {
				w.price[arc.To][b] += float64(min(row[b], ceiling))
			}
		}
	}
	return w
}

// move gives v the value a, and returns the change in cost.
func (w *walker) move(v, a int) float64 {
	old := w.values[v]
	if a == old {
		return 0
	}
	for _, arc := range w.p.Arcs(v) {
		from, to, price := arc.Penalty.Row(old, w.rows[0]), arc.Penalty.Row(a, w.rows[1]), w.price[arc.To]
		w.work += int64(8 + 2*len(w.allowed[arc.To]))
		for _, b := range w.allowed[arc.To] {
			price[b] += float64(min(to[b], w.ceiling) - min(from[b], w.ceiling))
		}
	}
	w.values[v] = a
	return w.price[v][a] - w.price[v][old]
}

// draw returns a value for v by its Boltzmann weight.
func (w *walker) draw(v int, temperature float64) int {
	price, allowed := w.price[v], w.allowed[v]
	least := price[w.values[v]]
	for _, a := range allowed {
		if price[a] < least {
			least = price[a]
		}
	}
	w.work += int64(16 + 4*len(allowed))
	total := 0.0
	for k, a := range allowed {
		if x := (price[a] - least) / temperature; x < 8 {
			x = 1 - x/8 // (1 − x/8)^8 is near enough to exp(−x).
			x *= x
			x *= x
			total += x * x
		}
		w.weights[k] = total
	}
	target, k := w.random.Float64()*total, 0
	for k < len(allowed)-1 && w.weights[k] <= target {
		k++
	}
	return allowed[k]
}

// gather makes the ball a random connected set around centre. Dense parts of the graph are likeliest.
func (w *walker) gather(centre, size int) {
	w.ball = append(w.ball[:0], centre)
	w.inBall[centre] = true
	for try := 0; try < 4*size && len(w.ball) < size; try++ {
		arcs := w.p.Arcs(w.ball[w.random.IntN(1+w.random.IntN(len(w.ball)))])
		if len(arcs) == 0 {
			break
		}
		if v := arcs[w.random.IntN(len(arcs))].To; !w.inBall[v] && len(w.allowed[v]) > 1 {
			w.ball, w.inBall[v] = append(w.ball, v), true
		}
	}
	w.saved = w.saved[:0]
	for _, v := range w.ball {
		w.saved, w.inBall[v] = append(w.saved, w.values[v]), false
	}
}

// shake anneals a ball around centre, from a temperature at which some move in it is likely.
func (w *walker) shake(centre int) {
	w.gather(centre, 4<<w.random.IntN(4))
	v := w.ball[w.random.IntN(len(w.ball))]
	rise := math.Abs(w.price[v][w.allowed[v][w.random.IntN(len(w.allowed[v]))]] - w.price[v][w.values[v]])
	temperature := max(rise*w.random.Float64(), 4*w.coldest)
	const sweeps = 12
	cooling, change := math.Pow(w.coldest/temperature, 1.0/(sweeps-2)), 0.0
	for range sweeps {
		for _, v := range w.ball {
			change += w.move(v, w.draw(v, temperature))
		}
		temperature *= cooling
	}
	for k := 0; change > 0 && k < len(w.ball); k++ {
		w.move(w.ball[k], w.saved[k])
	}
}

// shakeAll shakes around each vertex that passes the test when its turn comes, in random order.
func (w *walker) shakeAll(ctx context.Context, test func(v int) bool) {
	for _, v := range w.random.Perm(w.p.Len()) {
		if len(w.allowed[v]) > 1 && test(v) && ctx.Err() == nil {
			w.shake(v)
		}
	}
}
