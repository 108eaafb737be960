package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/svg"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

// interference is an amount by its cause: the same channel, adjacent ones, or any other rule or penalty.
type interference [3]model.Cost

func (x interference) total() model.Cost { return x[0] + x[1] + x[2] }

// ledger has a plan's interference in all, by cell and by pair of cells. A cell is all transmitters with one id.
type ledger struct {
	units model.Units
	all   interference
	// cells has a pair's interference at both ends, under the id and "".
	cells, pairs map[[2]string]interference
}

func newLedger(in *model.Instance, plan model.Plan) *ledger {
	l := &ledger{units: model.Units{Decimals: in.Units.Decimals}, cells: map[[2]string]interference{}, pairs: map[[2]string]interference{}}
	for v, t := range in.Network.Transmitters {
		for _, f := range plan[v] {
			i, _ := slices.BinarySearch(t.Channels, f)
			l.charge(t.ID, "", 2, t.Penalty(i))
		}
	}
	for _, c := range in.Network.Constraints {
		for k, f := range plan[c.From] {
			for j, g := range plan[c.To] {
				if distance := max(f-g, g-f); c.From != c.To {
					l.charge(in.ID(c.From), in.ID(c.To), min(distance, 2), c.Rule.At(f-g))
				} else if j < k {
					l.charge(in.ID(c.From), in.ID(c.To), min(distance, 2), c.Rule.At(distance))
				}
			}
		}
	}
	return l
}

// charge books a cost of one cell, for which b is "", or of two.
func (l *ledger) charge(a, b string, cause int, cost model.Cost) {
	book := func(accounts map[[2]string]interference, key [2]string) {
		amount := accounts[key]
		amount[cause] += cost
		accounts[key] = amount
	}
	if cost == 0 {
		return
	}
	l.all[cause] += cost
	if book(l.cells, [2]string{a}); b != "" && b != a {
		book(l.cells, [2]string{b})
		book(l.pairs, [2]string{min(a, b), max(a, b)})
	}
}

func worstFirst(accounts map[[2]string]interference) [][2]string {
	return slices.SortedFunc(maps.Keys(accounts), func(a, b [2]string) int {
		return cmp.Or(cmp.Compare(accounts[b].total(), accounts[a].total()), slices.Compare(a[:], b[:]))
	})
}

func (l *ledger) table(heading string, accounts map[[2]string]interference) [][]string {
	table := [][]string{{heading, "total", "co-channel", "adjacent", "other"}}
	for _, key := range worstFirst(accounts)[:min(len(accounts), mostListed)] {
		name, x := svg.Shorten(key[0], longestName), accounts[key]
		if key[1] != "" {
			name += " and " + svg.Shorten(key[1], longestName)
		}
		table = append(table, []string{name, l.units.Format(x.total()), l.units.Format(x[0]), l.units.Format(x[1]), l.units.Format(x[2])})
	}
	return table
}

// cellSections shows a planner where the interference of a network's plan is. Other results have none.
func cellSections(r *solve.Result) []section {
	in := r.Instance
	if in.Network == nil || r.Plan == nil || cmp.Or(in.Objective, model.Interference) != model.Interference {
		return nil
	}
	l := newLedger(in, r.Plan)
	cells := section{file: "map", title: "Worst cells", table: l.table("cell", l.cells)}
	cells.caption = "A cell is charged all the interference that it causes or suffers, so a pair counts at both ends."
	if cells.drawing = l.drawMap(in); cells.drawing != nil {
		cells.caption += " On the map, the area of a red dot is in proportion to that sum over the cells of a place, and lines join the worst pairs."
	}
	pairs := section{file: "pairs", title: "Worst pairs", table: l.table("pair", l.pairs)}
	pairs.caption = fmt.Sprintf("The plan has interference in %s of cells. Of its total, %s is co-channel, %s is between adjacent channels, and %s has other causes.",
		input.Count(len(l.pairs), "pair"), l.units.Format(l.all[0]), l.units.Format(l.all[1]), l.units.Format(l.all[2]))
	return []section{cells, pairs}
}

// drawMap returns nil if the instance has no locations.
func (l *ledger) drawMap(in *model.Instance) *svg.Drawing {
	const height, margin, largest = 420, 16, 11
	if len(in.Locations) == 0 {
		return nil
	}
	ids := slices.Sorted(maps.Keys(in.Locations))
	low, high := in.Locations[ids[0]], in.Locations[ids[0]]
	for _, at := range in.Locations {
		low, high = [2]float64{min(low[0], at[0]), min(low[1], at[1])}, [2]float64{max(high[0], at[0]), max(high[1], at[1])}
	}
	scale := min((svg.Width-2*margin)/max(high[0]-low[0], 1e-9), (height-2*margin)/max(high[1]-low[1], 1e-9))
	place := func(id string) svg.Point {
		at := in.Locations[id]
		return svg.Point{X: svg.Width/2 + scale*(at[0]-(low[0]+high[0])/2), Y: height/2 - scale*(at[1]-(low[1]+high[1])/2)}
	}
	var places []svg.Point
	sums, names, most := map[svg.Point]model.Cost{}, map[svg.Point][]string{}, model.Cost(1)
	for _, id := range ids {
		at := place(id)
		if names[at] == nil {
			places = append(places, at)
		}
		sums[at], names[at] = sums[at]+l.cells[[2]string{id}].total(), append(names[at], id)
		most = max(most, sums[at])
	}
	d := svg.New("Interference by place", height)
	for _, pair := range worstFirst(l.pairs)[:min(len(l.pairs), mostListed)] {
		_, first := in.Locations[pair[0]]
		if _, second := in.Locations[pair[1]]; first && second {
			d.Lines(svg.Stroke{Colour: svg.Ink, Width: 1}, []svg.Point{place(pair[0]), place(pair[1])})
		}
	}
	slices.SortStableFunc(places, func(a, b svg.Point) int { return cmp.Compare(sums[b], sums[a]) })
	for _, at := range places {
		tip := svg.Shorten(input.List(names[at]), longestName) + ": " + l.units.Format(sums[at])
		if sums[at] > 0 {
			d.Dot(at, largest*math.Sqrt(float64(sums[at])/float64(most)), svg.Red, tip)
		}
		d.Dot(at, 1.3, svg.Blue, tip)
	}
	return d
}
