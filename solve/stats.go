package solve

import (
	"slices"

	"github.com/freqcut/freqcut/branchcut"
)

// Stats counts the work of a solve, over all components and methods.
type Stats struct {
	// Presolved is what presolve left, or nil if it did not run.
	Presolved *Size `json:"presolved,omitempty"`
	// Methods lists the methods that ran, in the order of their first use.
	Methods []Method `json:"methods,omitempty"`
	// Nodes counts the nodes of all search trees.
	Nodes int64 `json:"nodes"`
	// Rounds counts the rounds of cuts at the root, and Refinements the rounds of Refine.
	Rounds      int `json:"rounds"`
	Refinements int `json:"refinements"`
	// LPIterations and LPSeconds cover all linear programs.
	LPIterations int64   `json:"lp_iterations"`
	LPSeconds    float64 `json:"lp_seconds"`
	// LocalIterations is the work of local search.
	LocalIterations int64 `json:"local_iterations"`
	// Families has the work of each family of cuts.
	Families []FamilyStats `json:"families,omitempty"`
	// MemoryFull reports that a method reached the memory limit.
	MemoryFull bool `json:"memory_full,omitempty"`
}

// Size describes a PCSP.
type Size struct {
	Vertices   int `json:"vertices"`
	Edges      int `json:"edges"`
	Values     int `json:"values"`
	Components int `json:"components"`
}

// FamilyStats is the work of one family of cuts.
type FamilyStats struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
	Calls   int     `json:"calls"`
	Found   int     `json:"found"`
	Applied int     `json:"applied"`
	// Gain is the family's part of the rise of the root bound, in the file's units.
	Gain float64 `json:"gain"`
}

func (s *Stats) use(m Method) {
	if !slices.Contains(s.Methods, m) {
		s.Methods = append(s.Methods, m)
	}
}

// addBranchCut adds a run of branch-and-cut. One unit of its objective is worth unit in the file's numbers.
func (s *Stats) addBranchCut(run branchcut.Stats, unit float64) {
	s.Nodes += int64(run.Nodes)
	s.Rounds += len(run.Rounds)
	s.LPIterations += int64(run.Iterations)
	s.LPSeconds += run.LPTime.Seconds()
	for _, f := range run.Families {
		i := slices.IndexFunc(s.Families, func(known FamilyStats) bool { return known.Name == f.Name })
		if i < 0 {
			i, s.Families = len(s.Families), append(s.Families, FamilyStats{Name: f.Name})
		}
		total := &s.Families[i]
		total.Seconds += f.Time.Seconds()
		total.Calls += f.Calls
		total.Found += f.Found
		total.Applied += f.Applied
		total.Gain += f.Gain * unit
	}
}
