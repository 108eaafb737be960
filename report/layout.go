package report

import (
	"math"

	"github.com/freqcut/freqcut/internal/svg"
)

// layOut places a graph by stress majorisation (Gansner, Koren and North): it lowers
// Σ (|p_v − p_w| − d_vw)² / d_vw² over the graph distances d, one vertex at a time.
func layOut(n int, edges [][2]int) []svg.Point {
	const sweeps, goldenAngle = 120, 2.399963229728653
	distance := distances(n, edges)
	at := make([]svg.Point, n)
	// The vertices come in breadth-first order, so each can start beside one that is already placed.
	for v := 1; v < n; v++ {
		near := 0
		for w := range v {
			if distance[v][w] < distance[v][near] {
				near = w
			}
		}
		sin, cos := math.Sincos(goldenAngle * float64(v))
		at[v] = svg.Point{X: at[near].X + distance[v][near]*cos, Y: at[near].Y + distance[v][near]*sin}
		for range 5 {
			at[v] = bestPlace(v, at[:v+1], distance[v])
		}
	}
	for sweep := 0; sweep < sweeps && n > 1; sweep++ {
		for v := range at {
			at[v] = bestPlace(v, at, distance[v])
		}
	}
	return at
}

// bestPlace is the weighted mean of the places at which each other vertex would like v to be.
func bestPlace(v int, at []svg.Point, distance []float64) svg.Point {
	var x, y, total float64
	for w, other := range at {
		if w == v {
			continue
		}
		dx, dy, d := at[v].X-other.X, at[v].Y-other.Y, distance[w]
		weight, stretch := 1/(d*d), d/math.Sqrt(dx*dx+dy*dy+1e-12)
		x, y, total = x+weight*(other.X+stretch*dx), y+weight*(other.Y+stretch*dy), total+weight
	}
	return svg.Point{X: x / total, Y: y / total}
}

// distances returns the lengths of shortest paths. Separate components count as a little further apart
// than half the longest path, which keeps them apart and yet in the picture.
func distances(n int, edges [][2]int) [][]float64 {
	adjacent := make([][]int, n)
	for _, e := range edges {
		adjacent[e[0]], adjacent[e[1]] = append(adjacent[e[0]], e[1]), append(adjacent[e[1]], e[0])
	}
	distance, longest := make([][]float64, n), 0.0
	for source := range n {
		d := make([]float64, n)
		for queue := []int{source}; len(queue) > 0; queue = queue[1:] {
			for _, w := range adjacent[queue[0]] {
				if d[w] == 0 && w != source {
					d[w], queue = d[queue[0]]+1, append(queue, w)
					longest = max(longest, d[w])
				}
			}
		}
		distance[source] = d
	}
	for _, d := range distance {
		for w := range d {
			if d[w] == 0 {
				d[w] = longest/2 + 2
			}
		}
	}
	return distance
}

// fit turns the points so that their longest axis is level, and stretches them between two corners.
func fit(points []svg.Point, from, to svg.Point) {
	var mean svg.Point
	for _, p := range points {
		mean.X, mean.Y = mean.X+p.X/float64(len(points)), mean.Y+p.Y/float64(len(points))
	}
	var spread, skew float64
	for _, p := range points {
		x, y := p.X-mean.X, p.Y-mean.Y
		spread, skew = spread+x*x-y*y, skew+2*x*y
	}
	sin, cos := math.Sincos(math.Atan2(skew, spread) / 2)
	low, high := svg.Point{X: math.Inf(1), Y: math.Inf(1)}, svg.Point{X: math.Inf(-1), Y: math.Inf(-1)}
	for i, p := range points {
		p = svg.Point{X: cos*p.X + sin*p.Y, Y: cos*p.Y - sin*p.X}
		points[i], low, high = p, svg.Point{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, svg.Point{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	// An axis counts as at least one edge long, so that a straight path stays straight.
	place := func(x, low, high, from, to float64) float64 {
		return (from+to)/2 + (x-(low+high)/2)/max(high-low, 1)*(to-from)
	}
	for i, p := range points {
		points[i] = svg.Point{X: place(p.X, low.X, high.X, from.X, to.X), Y: place(p.Y, low.Y, high.Y, from.Y, to.Y)}
	}
}
