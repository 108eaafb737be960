package generate

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// Grid describes a cellular network of hexagons whose neighbouring centres are 1 apart. Every second
// row is shifted half a cell to the right.
type Grid struct {
	Rows, Columns int
	// Demands has one number for all cells, or one for each, row by row; a cell with 0 is left out. If it
	// is empty, each demand is drawn from 1 to 10.
	Demands []int
	// Reuse has the reuse distances d⁰ ≥ d¹ ≥ … of thesis section 2.4: the channels of two cells whose
	// centres are closer than dʲ differ by more than j. The default is that of Philadelphia's P1.
	Reuse []float64
	// Channels is the number of channels. The default is a quarter more than a greedy plan needs.
	Channels int
	Seed     uint64
}

const (
	maxGridCells       = 10_000
	maxGridConstraints = 2_000_000
	maxRandomDemand    = 10
)

// hexagon is a cell. Its centre is at x = halves/2 and y = row × √3/2.
type hexagon struct{ halves, row, demand int }

func defaultReuse() []float64 { return []float64{math.Sqrt(12), math.Sqrt(3), 1, 1, 1, 0} }

// Hexagonal returns the minimum span instance of a grid, with the cells numbered from 1.
func Hexagonal(grid Grid) (*model.Instance, error) {
	if err := grid.check(); err != nil {
		return nil, err
	}
	random := newRandom(grid.Seed)
	cells := make([]hexagon, grid.Rows*grid.Columns)
	for i := range cells {
		row := i / grid.Columns
		cells[i] = hexagon{2*(i%grid.Columns) + row%2, row, 1 + random.IntN(maxRandomDemand)}
		if len(grid.Demands) > 0 {
			cells[i].demand = grid.Demands[i%len(grid.Demands)]
		}
	}
	if len(grid.Reuse) == 0 {
		grid.Reuse = defaultReuse()
	}
	return cellular(fmt.Sprintf("hexagonal%dx%d", grid.Rows, grid.Columns), cells, grid.Reuse, grid.Channels)
}

func (g Grid) check() error {
	switch {
	case min(g.Rows, g.Columns) < 1 || g.Rows > maxGridCells/g.Columns:
		return input.Usagef("a grid needs a row, a column and at most %d cells, and this is %d × %d", maxGridCells, g.Rows, g.Columns)
	case len(g.Demands) > 1 && len(g.Demands) != g.Rows*g.Columns:
		return input.Usagef("there are %d demands for %d cells: give one, or one for each", len(g.Demands), g.Rows*g.Columns)
	case len(g.Demands) > 0 && (slices.Min(g.Demands) < 0 || slices.Max(g.Demands) < 1 || slices.Max(g.Demands) > input.MaxDemand):
		return input.Usagef("the demands must be from 0 to %d, and not all 0", input.MaxDemand)
	case g.Channels < 0:
		return input.Usagef("the number of channels must not be negative")
	}
	for j, d := range g.Reuse {
		if !(d >= 0) || j > 0 && d > g.Reuse[j-1] {
			return input.Usagef("the reuse distances must not rise or be negative, and are %v", g.Reuse)
		}
	}
	return nil
}

// separation counts the reuse distances that two centres fall short of.
func separation(a, b hexagon, reuse []float64) int {
	dx, dy := a.halves-b.halves, a.row-b.row
	squared := float64(dx*dx+3*dy*dy) / 4
	count := 0
	// Squared distances are whole numbers, so the margin only absorbs the rounding of a root.
	for count < len(reuse) && squared+1e-6 < reuse[count]*reuse[count] {
		count++
	}
	return count
}

func cellular(name string, cells []hexagon, reuse []float64, channels int) (*model.Instance, error) {
	n := &model.Network{}
	var kept []hexagon
	demand := 0
	for i, cell := range cells {
		if cell.demand == 0 {
			continue
		}
		kept, demand = append(kept, cell), demand+cell.demand
		n.Transmitters = append(n.Transmitters, model.Transmitter{ID: strconv.Itoa(i + 1), Demand: cell.demand})
		for j, other := range kept {
			if distance := separation(cell, other, reuse); distance > 0 {
				n.Constraints = append(n.Constraints, model.Constraint{From: j, To: len(kept) - 1, Rule: model.Apart(distance, model.Forbidden)})
			}
		}
		if len(n.Constraints) > maxGridConstraints {
			return nil, input.Usagef("the reuse distances make more constraints than the limit of %d", maxGridConstraints)
		}
	}
	limit := min(input.MaxDomain, input.MaxValues/demand)
	if channels == 0 {
		channels = (5*greedyChannels(n, limit) + 3) / 4
	}
	if channels > limit {
		return nil, input.Usagef("a total demand of %d allows at most %d channels, which is too few for this grid", demand, limit)
	}
	spectrum := make([]int, channels)
	for i := range spectrum {
		spectrum[i] = i + 1
	}
	for i := range n.Transmitters {
		n.Transmitters[i].Channels = spectrum
	}
	return &model.Instance{Name: name, Network: n, Objective: model.Span}, nil
}

// greedyChannels returns the last channel of a feasible plan, or limit+1 if that is higher. The plan offers
// each channel in turn to the cells, by falling demand.
func greedyChannels(n *model.Network, limit int) int {
	type neighbour struct{ cell, separation int }
	neighbours := make([][]neighbour, len(n.Transmitters))
	for _, c := range n.Constraints {
		distance := c.Rule[0].High + 1
		neighbours[c.From] = append(neighbours[c.From], neighbour{c.To, distance})
		neighbours[c.To] = append(neighbours[c.To], neighbour{c.From, distance})
	}
	var waiting, left []int
	for v, t := range n.Transmitters {
		waiting, left = append(waiting, v), append(left, t.Demand)
	}
	slices.SortStableFunc(waiting, func(a, b int) int { return left[b] - left[a] })
	freeFrom, channel := make([]int, len(left)), 0
	for len(waiting) > 0 && channel <= limit {
		channel++
		for _, v := range waiting {
			if freeFrom[v] > channel {
				continue
			}
			left[v]--
			for _, u := range neighbours[v] {
				freeFrom[u.cell] = max(freeFrom[u.cell], channel+u.separation)
			}
		}
		waiting = slices.DeleteFunc(waiting, func(v int) bool { return left[v] == 0 })
	}
	return channel
}
