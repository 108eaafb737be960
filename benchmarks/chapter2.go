package benchmarks

import (
	"context"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/generate"
)

const surveyNote = "The thesis's bounds are the best of all the methods that it surveys. Ours come from one run of the method auto."

func surveyColumns() []column {
	return []column{
		both("vertices", "|V|", plain), both("edges", "|E|", plain),
		both("lower_bound", "lower bound", lowerBound), both("upper_bound", "upper bound", planCost), ours("seconds", "seconds", seconds),
	}
}

// survey returns a row of Table 2.1 or 2.4, whose sizes count links and constraints before merging.
func survey(name string, vertices, edges float64) experiment {
	s := calma(name)
	return row(s, "", func(ctx context.Context, t *trial) error {
		t.set("vertices", float64(t.instance.Len()))
		t.set("edges", float64(len(t.instance.Network.Constraints)))
		return solveToOptimality(ctx, t)
	}, vertices, edges, s.lower, s.upper)
}

func minimumOrder() table {
	return table{
		name: "2.1", title: "Minimum order on the CALMA instances", columns: surveyColumns(),
		experiments: []experiment{
			survey("CELAR 01", 916, 5548),
			survey("CELAR 02", 200, 1235),
			survey("CELAR 03", 400, 2760),
			survey("CELAR 04", 680, 3967),
			survey("CELAR 11", 680, 4103),
			survey("GRAPH 01", 200, 1134),
			survey("GRAPH 02", 400, 2245),
			survey("GRAPH 08", 680, 3757),
			survey("GRAPH 09", 916, 5246),
			survey("GRAPH 14", 916, 4638),
		},
		notes: []string{surveyNote},
	}
}

func philadelphia() table {
	span := func(name string, lower, upper float64) experiment {
		derive := func(context.Context, *lab, *model.Instance) (*model.Instance, error) {
			return generate.Philadelphia(name)
		}
		return row(subject{name: name, derive: derive, lower: lower, upper: upper}, "", solveToOptimality, lower, upper)
	}
	return table{
		name: "2.3", title: "Minimum span on the Philadelphia instances", columns: surveyColumns()[2:],
		experiments: []experiment{
			span("P1", 426, 426),
			span("P2", 426, 426),
			span("P3", 257, 257),
			span("P4", 252, 252),
			span("P5", 239, 239),
			span("P6", 178, 188),
			span("P7", 855, 856),
			span("P8", 524, 527),
			span("P9", 1713, 1724),
		},
		notes: []string{"The instances are built from Table 2.2. The span is the largest channel minus the smallest.", surveyNote},
	}
}

func minimumSpan() table {
	return table{
		name: "2.4", title: "Minimum span on the CALMA instances", columns: surveyColumns(),
		experiments: []experiment{
			survey("CELAR 05", 400, 2598),
			survey("GRAPH 03", 200, 1134),
			survey("GRAPH 04", 400, 2244),
			survey("GRAPH 10", 680, 3907),
		},
		notes: []string{"The published values are the largest frequency used, so ours are of the objective max-frequency.", surveyNote},
	}
}
