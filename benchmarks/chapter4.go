package benchmarks

import "github.com/freqcut/freqcut/separation"

const (
	presolveNote = "Our presolve also shifts penalties by dual ascent, so it may leave less than the thesis's. It prunes " +
		"against a plan from our own local search."
	afterPresolveNote = "Ours start from what our presolve leaves (Table 4.2), which may be nothing, and from its plan. " +
		"Our seconds leave out both."
	refinementNote = "Both split at most 20 vertices a round by Δπ. The thesis starts from bands of the spectrum, " +
		"and we from clusters of similar values. Its upper bound is the best known plan, and ours is our own."
	skippedNote = "A round whose heuristic shows that it cannot close a quarter of the gap is not solved, and splits at the " +
		"heuristic's plan. Our rounds count those too."
	endlessNote = "The algorithm ends only when its bound meets the plan, which none of the thesis's runs did. The seconds " +
		"to the thesis's bound are read afterwards from the course of ours, and rounded up."
	everyRound = "every round was solved, after a shorter heuristic"
)

func preprocessing() table {
	sizes := func(name string, thesis ...float64) experiment {
		return row(calma(name), "", measurePresolve, thesis...)
	}
	return table{
		name: "4.2", title: "Sizes before and after preprocessing",
		columns: []column{
			both("vertices", "|V|", plain), both("edges", "|E|", plain), both("values", "|D|", plain),
			both("vertices_after", "|V| after", plain), both("edges_after", "|E| after", plain), both("values_after", "|D| after", plain),
			both("fixed", "fixed", lowerBound), both("upper_bound", "best value", planCost),
		},
		experiments: []experiment{
			sizes("CELAR 06", 100, 350, 39.9, 82, 327, 39.9, 0, 3389),
			sizes("CELAR 07", 200, 817, 39.9, 162, 764, 34.6, 0, 343592),
			sizes("CELAR 08", 458, 1655, 39.5, 365, 1539, 39.4, 0, 262),
			sizes("CELAR 09", 340, 1130, 39.5, 67, 165, 35.6, 11391, 15571),
			sizes("CELAR 10", 340, 1130, 39.5, 0, 0, dash, 31516, 31516),
			sizes("GRAPH 05", 100, 416, 37.1, 0, 0, dash, 221, 221),
			sizes("GRAPH 06", 200, 843, 37.7, 119, 348, 16.2, 4112, 4123),
			sizes("GRAPH 07", 200, 843, 36.7, 0, 0, dash, 4324, 4324),
			sizes("GRAPH 11", 340, 1425, 37.7, 340, 1425, 32.6, 2553, 3080),
			sizes("GRAPH 12", 340, 1255, 37.6, 61, 123, 15.3, 11496, 11827),
			sizes("GRAPH 13", 458, 1877, 38.4, 456, 1874, 38.1, 8676, 10110),
		},
		notes: []string{
			"Duplex links are merged. |D| is the mean size of a domain, where at first a link with a fixed frequency has its whole domain. " +
				"The fixed value is the lower bound that preprocessing proves.",
			"Two published sizes are not those of the public files: |D| of CELAR 06, and |E| of GRAPH 12.",
			presolveNote + " That plan, from a short run, is our best value.",
		},
	}
}

func treeDecompositions() table {
	width := func(name string, thesis ...float64) experiment { return row(calma(name), "", measureWidth, thesis...) }
	return table{
		name: "4.3", title: "Construction of a tree decomposition",
		columns: []column{
			both("vertices", "|V|", plain), both("edges", "|E|", plain), both("width", "width", plain),
			both("clique_bound", "max clique − 1", plain), both("seconds", "seconds", seconds), ours("min_fill_width", "min-fill width", plain),
		},
		experiments: []experiment{
			width("CELAR 06", 82, 327, 11, 10, 17),
			width("CELAR 07", 162, 764, 17, 10, 176),
			width("CELAR 08", 365, 1539, 18, 10, 802),
			width("CELAR 09", 67, 165, 7, 7, 0),
			width("GRAPH 06", 119, 348, 17, 5, 137),
			width("GRAPH 11", 340, 1425, 104, 7, 19749),
			width("GRAPH 12", 61, 123, 4, 4, 6),
			width("GRAPH 13", 456, 1874, 133, 6, 63586),
		},
		notes: []string{
			"Width and seconds are those of the separator heuristic of section 4.2. Our graph is what our presolve leaves " +
				"(Table 4.2), so widths compare only where |V| and |E| are close.",
			"The thesis's seconds are CPU time on a 233 MHz Pentium II, and ours are elapsed time.",
		},
	}
}

func smallDynamicPrograms() table {
	t := table{
		name: "4.4", title: "Dynamic programming and the polyhedral method on small domains", variant: "method",
		columns: []column{both("seconds", "seconds", seconds), ours("optimum", "optimum", optimum)},
		notes: []string{
			subsetNote,
			"The polyhedral method is that of Table 3.3 with 3-cycles. Dynamic programming starts from a short local search, " +
				"which its time includes. Our dominance test is (4.17), and the thesis's is the relaxation of (4.13)-(4.16).",
			workstationNote,
		},
	}
	for i, thesis := range [][3]float64{
		{3.5, 3.8, 8.8},
		{84.1, 38.4, 35.1},
		{11785.5, 408.6, 219.2},
		{22501.2, 2306.5, 592.9},
		{75570.5, dash, 2399.4},
	} {
		s := celar6('a' + rune(i))
		t.experiments = append(t.experiments,
			row(s, "polyhedral", cutAndBranch(separation.Triangle{Mode: separation.Both}), thesis[0]),
			row(s, "DP without dominance", plainDP(false), thesis[1]),
			row(s, "DP with dominance", plainDP(true), thesis[2]))
	}
	return t.revised(randomSubsets)
}

func dynamicPrograms() table {
	dp := func(name string, thesis ...float64) experiment { return row(calma(name), "", presolvedDP, thesis...) }
	return table{
		name: "4.5", title: "Dynamic programming on the CALMA instances",
		columns: []column{
			both("optimum", "optimum", optimum), both("seconds", "seconds", seconds),
			ours("lower_bound", "lower bound", lowerBound), ours("upper_bound", "upper bound", planCost),
		},
		experiments: []experiment{
			dp("CELAR 06", 3389, 27102),
			dp("CELAR 07", dash, dash),
			dp("CELAR 08", dash, dash),
			dp("CELAR 09", 15571, 23),
			dp("GRAPH 06", 4123, 29),
			dp("GRAPH 11", dash, dash),
			dp("GRAPH 12", 11827, 11),
			dp("GRAPH 13", dash, dash),
		},
		notes: []string{"Neither uses the dominance test. " + afterPresolveNote, workstationNote},
	}
}

func iterativeDP() table {
	refine := func(name string, classes int, thesis ...float64) experiment {
		return refinementRow(name, classes, (*refinement).byDP, thesis)
	}
	return table{
		name: "4.6", title: "The iterative algorithm with dynamic programming", variant: "subsets",
		columns: []column{
			both("fixed", "preprocessing", lowerBound), both("lower_bound", "lower bound", lowerBound),
			both("upper_bound", "upper bound", planCost), both("seconds", "seconds", seconds), both("rounds", "rounds", plain),
			ours("bottom_up", "bottom-up bound", lowerBound), timeToThesis(),
		},
		experiments: []experiment{
			refine("CELAR 06", 2, 0, 3388, 3389, 13734, 38),
			refine("CELAR 06", 4, 0, 3388, 3389, 9429, 35),
			refine("CELAR 07", 2, unreadable, 243066, 343592, 259022, dash),
			refine("CELAR 07", 4, unreadable, 300000, 343592, 275736, dash),
			refine("CELAR 08", 2, 0, 87, 262, 313168, dash),
			refine("CELAR 08", 4, 0, 74, 262, 12482, dash),
			refine("GRAPH 11", 4, 2553, dash, 3080, dash, dash),
			refine("GRAPH 13", 4, 8676, dash, 10110, dash, dash),
		},
		notes: []string{
			refinementNote + " The published rounds are from section 4.6.4.", skippedNote,
			"The thesis fills the tables of the decomposition from the leaves up. So do we for the first 40 million assignments, " +
				"and the bottom-up bound is what that proves. Later rounds fill them from the root down, by the method search, " +
				"for only the assignments that branch-and-bound reaches.",
			endlessNote, afterPresolveNote, workstationNote,
		},
	}.revised(everyRound + ", and always from the leaves up")
}

func iterativeIP() table {
	refine := func(name string, classes int, thesis ...float64) experiment {
		return refinementRow(name, classes, (*refinement).byIP, thesis)
	}
	return table{
		name: "4.7", title: "The iterative algorithm with integer programming", variant: "subsets",
		columns: []column{
			both("lower_bound", "lower bound", lowerBound), both("upper_bound", "upper bound", planCost),
			both("seconds", "seconds", seconds), ours("fixed", "preprocessing", lowerBound), ours("rounds", "rounds", plain),
			timeToThesis(),
		},
		experiments: []experiment{
			refine("CELAR 06", 2, 2321, 3389, 69470),
			refine("CELAR 06", 4, 2146, 3389, 67904),
			refine("CELAR 07", 2, 180525, 343592, 256418),
			refine("CELAR 07", 4, dash, 343592, dash),
			refine("CELAR 08", 2, 125, 262, 346318),
			refine("CELAR 08", 4, 150, 262, 180326),
			refine("GRAPH 11", 2, 2898, 3080, 70864),
			refine("GRAPH 11", 4, 3016, 3080, 74113),
			refine("GRAPH 13", 2, 9925, 10110, 23211),
			refine("GRAPH 13", 4, 9183, 10110, 67600),
		},
		notes: []string{
			refinementNote, skippedNote,
			"We solve each round by branch-and-cut with its default cuts, and lift them to the next. The thesis's column for tree " +
				"decomposition repeats Table 4.6. Its text credits 9,925 on GRAPH 13 to 4 subsets, and its table to 2.",
			endlessNote, afterPresolveNote, workstationNote,
		},
	}.revised(everyRound)
}
