package benchmarks

import "strings"

func searchColumns() []column {
	return []column{
		both("average", "average", planCost), both("best", "best", planCost), both("run_seconds", "sec. a run", seconds), ours("runs", "runs", plain),
	}
}

func searchWithIntegerPrograms() table {
	// Each pair is an average and a best value: 1-OPT, best neighbor, random, the genetic algorithm.
	searches := func(name string, seconds float64, pairs [4][2]float64) experiment {
		generations := 10
		if strings.HasPrefix(name, "GRAPH") {
			generations = 15
		}
		e := experiment{subject: calma(name), run: searchesAtEqualEffort(generations)}
		for i, variant := range []string{"1-OPT", "IP-OPT best neighbor", "IP-OPT random", "genetic"} {
			if i == geneticRow {
				seconds = dash
			}
			e.rows = append(e.rows, published{variant, []float64{pairs[i][0], pairs[i][1], seconds}})
		}
		return e
	}
	longer := func(e experiment, thesis ...float64) experiment {
		e.rows = append(e.rows, published{"IP-OPT random, doubled", thesis})
		return e
	}
	return table{
		name: "5.1", title: "Local search with integer programming", variant: "heuristic", columns: searchColumns(),
		experiments: []experiment{
			searches("CELAR 06", 177, [4][2]float64{{4566, 3730}, {5032, 3643}, {3476, 3402}, {3406, 3389}}),
			searches("CELAR 07", 345, [4][2]float64{{2502232, 1404410}, {5314174, 2495854}, {380173, 344093}, {343604, 343593}}),
			searches("CELAR 08", 967, [4][2]float64{{472, 324}, {271, 262}, {274, 263}, {262, 262}}),
			searches("CELAR 09", 146, [4][2]float64{{18714, 15740}, {15573, 15571}, {15571, 15571}, {15571, 15571}}),
			searches("CELAR 10", 144, [4][2]float64{{31620, 31516}, {31516, 31516}, {31516, 31516}, {31516, 31516}}),
			longer(searches("GRAPH 05", 123, [4][2]float64{{5455, 787}, {1998, 316}, {1817, 280}, {233, 233}}), 238, 221, 250),
			longer(searches("GRAPH 06", 371, [4][2]float64{{11826, 8410}, {6805, 4297}, {6213, 4373}, {4133, 4133}}), 4999, 4134, 750),
			searches("GRAPH 07", 128, [4][2]float64{{6215, 4324}, {4328, 4324}, {4325, 4324}, {4324, 4324}}),
			longer(searches("GRAPH 11", 861, [4][2]float64{{18076, 14720}, {6254, 4991}, {6308, 3812}, {3104, 3104}}), 4045, 3093, 1725),
			searches("GRAPH 12", 196, [4][2]float64{{14855, 11827}, {11827, 11827}, {11827, 11827}, {11827, 11827}}),
			longer(searches("GRAPH 13", 680, [4][2]float64{{25753, 21352}, {17047, 13513}, {17324, 14355}, {10354, 10339}}), 14341, 10155, 1360),
		},
		notes: []string{
			"The thesis gives each of 10 runs a tenth of the time of its genetic algorithm, which solves 1,500 two-value problems " +
				"on CELAR and 2,250 on GRAPH. So our runs of IP-OPT end after 150 or 225 of them, and 1-OPT gets the same work. " +
				"When time is short, all runs are cut to equal times.",
			"A two-value problem is solved exactly by variable elimination where it is narrow enough, and otherwise by " +
				"branch-and-cut with 3-cycle inequalities. A doubled run continues the run before it.",
			"The thesis does not say in which order 1-OPT moves. Ours visits a disturbed vertex after its neighbors. It takes a " +
				"vertex's best value, but in best neighbor the first that gains.",
			"Our genetic algorithm runs once, with 150 members, until a generation gains nothing. The thesis does not say what its " +
				"average is over, so we give none.",
			workstationNote,
		},
	}.revised("1-OPT visited a disturbed vertex first, and so nearly always undid the disturbance")
}

func searchWithDecompositions() table {
	descents := func(name string, pairs [4][2]float64) experiment {
		e := experiment{subject: calma(name), run: successiveDescents}
		for i, variant := range []string{"1-OPT", "2-OPT", "CYCLE-OPT", "CLIQUE-OPT"} {
			e.rows = append(e.rows, published{variant, pairs[i][:]})
		}
		return e
	}
	columns := searchColumns()
	columns[2].oursOnly = true
	return table{
		name: "5.2", title: "Local search with tree decompositions", variant: "heuristic", columns: columns,
		experiments: []experiment{
			descents("CELAR 06", [4][2]float64{{13054, 10084}, {7645, 4576}, {6515, 3646}, {5961, 3646}}),
			descents("CELAR 07", [4][2]float64{{1.7e7, 1.2e7}, {7269132, 4758558}, {5043744, 1606955}, {4602491, 1566834}}),
			descents("CELAR 08", [4][2]float64{{944, 754}, {654, 418}, {511, 388}, {463, 356}}),
			descents("CELAR 09", [4][2]float64{{25246, 15954}, {18556, 15591}, {18141, 15571}, {15976, 15571}}),
			descents("CELAR 10", [4][2]float64{{32514, 31516}, {31526, 31516}, {31516, 31516}, {31516, 31516}}),
			descents("GRAPH 05", [4][2]float64{{14382, 9381}, {6077, 3047}, {5012, 1924}, {4299, 1924}}),
			descents("GRAPH 06", [4][2]float64{{27268, 20598}, {19887, 16188}, {17258, 12301}, {14076, 7810}}),
			descents("GRAPH 07", [4][2]float64{{12012, 6517}, {4811, 4364}, {4654, 4324}, {4654, 4324}}),
			descents("GRAPH 11", [4][2]float64{{42687, 34219}, {26021, 19232}, {21124, 13310}, {15150, 7783}}),
			descents("GRAPH 12", [4][2]float64{{27754, 23973}, {15516, 13042}, {12324, 11827}, {12227, 11827}}),
			descents("GRAPH 13", [4][2]float64{{61319, 58660}, {40566, 30519}, {33408, 27569}, {27363, 22557}}),
		},
		notes: []string{
			"Each of 10 random assignments descends to a local optimum of each neighborhood in turn, with no disturbance. " +
				"Cycles have 3 vertices, and cliques at most 4.",
			"The thesis gives 1-OPT on CELAR 07 to two digits.",
		},
	}
}
