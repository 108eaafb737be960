package benchmarks

import (
	"context"

	"github.com/freqcut/freqcut/formulations"
)

func formulationSizes() table {
	sizes := func(name string, thesis ...float64) experiment {
		return row(calma(name), "", countFormulations, thesis...)
	}
	return table{
		name: "6.1", title: "Sizes of the PCSP and the interval formulation",
		columns: []column{
			both("pcsp_continuous", "PCSP continuous", plain), both("pcsp_binary", "PCSP binary", plain),
			both("interval_binary", "interval binary", plain), both("pcsp_rows", "PCSP rows", plain), both("interval_rows", "interval rows", plain),
		},
		experiments: []experiment{
			sizes("CELAR 06", 585914, 4010, 7876, 28628, 4366),
			sizes("CELAR 07", 1331048, 7976, 16371, 65928, 9395),
			sizes("CELAR 08", 2518664, 18100, 34874, 128886, 19064),
			sizes("GRAPH 11", 2032792, 12820, 23211, 107688, 12631),
			sizes("GRAPH 13", 2798400, 17588, 32949, 145034, 17651),
		},
		notes: []string{
			"Both count as the thesis does. PCSP is (3.1)-(3.5) with duplex links merged and a column for every pair of values; " +
				"its continuous columns are y and z together.",
			"Interval is (6.7)-(6.15). Its rows are 3|E| + 2|V| before merging. Its binaries are the merged y, " +
				"3 for each distance constraint and 2 for each equality. That gives 23,751 on GRAPH 11, " +
				"and the published figure on the other four.",
		},
	}
}

func countFormulations(_ context.Context, t *trial) error {
	p, err := t.problem()
	if err != nil {
		return err
	}
	pairs, rows := 0, p.Len()
	for _, e := range p.Edges() {
		pairs += p.Size(e.U) * p.Size(e.V)
		rows += p.Size(e.U) + p.Size(e.V)
	}
	t.set("pcsp_continuous", float64(countValues(p)+pairs))
	t.set("pcsp_binary", float64(countValues(p)))
	t.set("pcsp_rows", float64(rows))
	binaries, rows, err := formulations.IntervalCounts(t.instance)
	t.set("interval_binary", float64(binaries))
	t.set("interval_rows", float64(rows))
	return err
}

func finalBounds() table {
	bounds := func(name string, previous, closed float64) experiment {
		s := calma(name)
		return row(s, "", func(ctx context.Context, t *trial) error {
			err := solveToOptimality(ctx, t)
			if lower, upper := t.Rows[0]["lower_bound"], t.Rows[0]["upper_bound"]; closed != dash && upper > previous {
				t.set("gap_closed", 100*max(lower-previous, 0)/(upper-previous))
			}
			return err
		}, s.lower, s.upper, closed)
	}
	return table{
		name: "6.2", title: "Bounds for the minimum interference instances",
		columns: []column{
			both("lower_bound", "lower bound", lowerBound), both("upper_bound", "upper bound", planCost),
			both("gap_closed", "earlier gap closed %", percent), ours("seconds", "seconds", seconds),
		},
		experiments: []experiment{
			bounds("CELAR 06", 3389, dash),
			bounds("CELAR 07", 5, 87.3),
			bounds("CELAR 08", 0, 57.3),
			bounds("CELAR 09", 14969, 100),
			bounds("CELAR 10", 31204, 100),
			bounds("GRAPH 05", 0, 100),
			bounds("GRAPH 06", 0, 100),
			bounds("GRAPH 07", 0, 100),
			bounds("GRAPH 11", 0, 97.9),
			bounds("GRAPH 12", 0, 100),
			bounds("GRAPH 13", 0, 98.2),
		},
		notes: []string{
			"The thesis's bounds are the best of all its methods. Ours come from one run of the method auto.",
			"This is not the gap of chapter 3. It starts at the lower bound known before the thesis, which was 3,389 on " +
				"CELAR 06, 5 on CELAR 07, 14,969 on CELAR 09, 31,204 on CELAR 10, and otherwise 0. It ends at the optimum. Where " +
				"a side's bounds do not meet, its upper bound stands in, so at least that much is closed.",
		},
	}
}
