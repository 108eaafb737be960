package benchmarks

import (
	"context"
	"math"

	"github.com/freqcut/freqcut/separation"
)

const (
	ownInstances = "The thesis's instances were never published. Ours are made from the seed by the same recipe, " +
		"so the values differ and only the pattern compares. "
	subsetNote = "The thesis's instances were never published, so the values differ and only the pattern compares. Our celar6a " +
		"to celar6e are CELAR 06 with the same 2 to 6 positions kept in every domain, whatever the seed."
	cutsNote = "As in the thesis, there is no presolve, every round solves a linear program, the rounds go on until separation " +
		"finds nothing, and no cuts are separated after branching. We may add several cuts for one cycle in a round, and " +
		"our branching starts from the plan of a short local search, whose time it includes."
	gapNote = "The gap runs from the linear relaxation v_LP to the optimum v_IP."
	// What was different in the earlier recipes.
	stalledRounds   = "the rounds of cuts also ended when the bound stalled"
	randomSubsets   = "each vertex kept its own random values, which gives other and far easier instances"
	workstationNote = "The thesis's seconds are CPU time on a DEC 2100 A500MP, and ours are elapsed time."
)

func twoValues() table {
	crossover := func(number int, thesis ...float64) experiment {
		return row(crossoverOfCelar8(number), "", withAndWithoutTriangles, thesis...)
	}
	return table{
		name: "3.1", title: "3-cycle inequalities with two values a vertex",
		columns: []column{
			both("lp", "v_LP", lowerBound), both("root_bound", "v_3", lowerBound), both("optimum", "v_IP", optimum),
			both("lp_seconds", "sec. v_LP", seconds), both("root_seconds", "sec. v_3", seconds),
			both("seconds", "sec. v_3+IP", seconds), both("plain_seconds", "sec. v_IP", seconds), both("cuts", "cuts", plain),
		},
		experiments: []experiment{
			crossover(1, 848.5, 986, 986, 8.8, 18.1, 18.1, 78.0, 1104),
			crossover(2, 721, 836, 836, 8.7, 11.4, 11.4, 48.4, 497),
			crossover(3, 630.5, 747, 747, 7.8, 13.1, 13.1, 63.1, 771),
			crossover(4, 802, 834, 834, 8.0, 10.9, 10.9, 35.4, 1243),
			crossover(5, 627.5, 729, 729, 7.5, 11.3, 11.3, 35.7, 608),
			crossover(6, 695, 717, 717, 8.6, 12.0, 12.0, 31.5, 907),
			crossover(7, 836, 894, 894, 8.2, 9.9, 9.9, 39.1, 267),
			crossover(8, 757, 835, 835, 7.2, 10.5, 10.5, 71.2, 747),
			crossover(9, 769, 866, 866, 9.2, 12.6, 12.6, 54.9, 610),
			crossover(10, 768.5, 812, 812, 8.1, 10.0, 10.0, 37.7, 215),
			crossover(11, 622, 814, 814, 7.3, 16.0, 16.0, 187.1, 1259),
			row(subject{name: "p1", upper: math.Inf(1)}, "", nil, 35.5, 104.5, 110, 6.6, 25.5, 152.4, dash, 266),
		},
		notes: []string{
			ownInstances + "Each c8 is the crossover of two plans for CELAR 08. The thesis does not say which, and ours are " +
				"random 1-optimal ones, as in a first generation. It gives no recipe for p1.",
			"v_3 is the bound with 3-cycle inequalities, separated exactly. The time of v_IP is that of branching without any cuts.",
			cutsNote, workstationNote,
		},
	}.revised(stalledRounds)
}

func exactAndHeuristicSeparation() table {
	triangles := func(letter rune, mode separation.Mode, thesis ...float64) experiment {
		var family separation.Family = separation.Triangle{Mode: mode}
		if mode == separation.Heuristic {
			family = heuristicTriangles{}
		}
		return row(celar6(letter), mode.String(), cutAndBranch(family), thesis...)
	}
	return table{
		name: "3.2", title: "Exact and heuristic separation of 3-cycle inequalities", variant: "separation",
		columns: []column{
			both("gap_closed", "gap closed %", percent), both("lp_seconds", "sec. v_LP", seconds),
			both("root_seconds", "sec. v_3", seconds), both("seconds", "sec. v_3+IP", seconds),
			ours("lp", "v_LP", lowerBound), ours("root_bound", "v_3", lowerBound), ours("optimum", "v_IP", optimum),
		},
		experiments: []experiment{
			triangles('a', separation.Exact, 99.75, 0.7, 9.2, 9.9),
			triangles('a', separation.Heuristic, 99.75, 0.7, 2.5, 2.9),
			triangles('b', separation.Exact, 98.80, 1.6, 196.5, 216.0),
			triangles('b', separation.Heuristic, 98.66, 1.6, 34.7, 41.4),
			triangles('c', separation.Exact, 90.96, 3.1, 784.2, 1309.6),
			triangles('c', separation.Heuristic, 90.41, 3.1, 488.3, 1486.4),
			triangles('d', separation.Exact, 97.78, 3.9, 10550.8, 13198.0),
			triangles('d', separation.Heuristic, 97.35, 3.9, 9308.3, 12149.0),
			triangles('e', separation.Exact, 97.00, 4.5, 29771.3, 35234.8),
			triangles('e', separation.Heuristic, 96.88, 4.5, 68315.4, 74142.5),
		},
		notes: []string{subsetNote, gapNote, cutsNote, workstationNote},
	}.revised(randomSubsets)
}

func familiesOfCuts() table {
	const three, four, all = "3-cycles", "3+4-cycles", "all"
	triangle := separation.Triangle{Mode: separation.Both}
	runs := map[string]func(context.Context, *trial) error{
		three: cutAndBranch(triangle),
		four:  cutAndBranch(triangle, separation.FourCycle{}),
		all:   cutAndBranch(triangle, separation.FourCycle{}, separation.CliqueCycle{Mode: separation.Both}),
	}
	cuts := func(letter rune, families string, thesis ...float64) experiment {
		return row(celar6(letter), families, runs[families], thesis...)
	}
	return table{
		name: "3.3", title: "3-cycle, 4-cycle and clique-cycle inequalities", variant: "cuts",
		columns: []column{
			both("lp", "v_LP", lowerBound), both("root_bound", "with cuts", lowerBound), both("optimum", "v_IP", optimum),
			both("gap_closed", "gap closed %", percent), both("root_seconds", "sec. cuts", seconds), both("seconds", "sec. IP", seconds),
			both("rounds", "rounds", plain), both("nodes", "nodes", plain),
		},
		experiments: []experiment{
			cuts('a', three, 39507.5, 60290.5, 60342, 99.75, 2.8, 3.2, 1, 4),
			cuts('a', four, 39507.5, 60290.5, 60342, 99.75, 2.8, 3.2, 1, 4),
			cuts('a', all, 39507.5, 60342, 60342, 100, 10.6, 10.6, 9, 0),
			cuts('b', three, 26678, 44831.8, 45053, 98.80, 61.2, 67.7, 21, 13),
			cuts('b', four, 26678, 44913.3, 45053, 99.24, 42.9, 52.3, 16, 12),
			cuts('b', all, 26678, 45053, 45053, 100, 614.0, 614.0, 70, 0),
			cuts('c', three, 10763.3, 28381.8, 30113, 90.96, 471.2, 1390.0, 31, 180),
			cuts('c', four, 10763.3, 28836.8, 30113, 93.31, 633.7, 1244.5, 67, 104),
			cuts('c', all, 10763.3, 30113, 30113, 100, 21044.0, 21045.9, 215, 2),
			cuts('d', three, 2492, 13253.6, 13498, 97.78, 21120.1, 22833.0, 827, 22),
			cuts('d', four, 2492, 13254.4, 13498, 97.79, 23422.9, 24958.4, 768, 32),
			cuts('d', all, 2492, 13498, 13498, 100, 163230, 163236, 274, 3),
			cuts('e', three, 374, 11243.6, 11582, 96.98, 89568.2, 96298.9, 748, 50),
			cuts('e', four, 374, 11528.3, 11582, 99.52, 78440.6, 84893.3, 629, 92),
			cuts('e', all, 374, 11582, 11582, 100, unreadable, unreadable, 352, 1),
		},
		notes: []string{
			subsetNote, gapNote,
			"Separation is heuristic, and exact when that finds nothing. Unlike the thesis, we separate 4-cycles only " +
				"exactly, and clique-cycle inequalities for every γ, not just γ = 1. Nodes leave out the root.",
			"The first two published gaps of celar6c fit an optimum of 30,133, and not the printed 30,113.",
			cutsNote, workstationNote,
		},
	}.revised(randomSubsets)
}

func largeDomains() table {
	return table{
		name: "3.4", title: "3-cycle inequalities on four vertices with 44 values",
		columns: []column{
			both("lp", "v_LP", lowerBound), both("lp_seconds", "sec. v_LP", seconds),
			both("root_bound", "v_3", lowerBound), both("root_seconds", "sec. v_3", seconds), both("rounds", "rounds", plain),
			both("optimum", "v_3+IP", optimum), both("seconds", "sec. v_3+IP", seconds), both("nodes", "nodes", plain),
		},
		experiments: []experiment{
			row(cliqueOfCelar6(), "", cutAndBranch(heuristicTriangles{}), 0, 1, 300, 552303, 5337, 300, 552366, 1),
		},
		notes: []string{
			ownInstances + "C6_v4 is a random 4-clique of CELAR 06 that has 44 values at each vertex and no plan of cost 0. " +
				"Such cliques differ much in difficulty.",
			"Separation is heuristic. Our nodes leave out the root.", cutsNote, workstationNote,
		},
	}.revised(stalledRounds)
}
