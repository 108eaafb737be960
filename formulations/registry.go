package formulations

import (
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// All returns the built-in formulations. A new one is a file and a line here.
func All() []Formulation {
	return []Formulation{
		PCSP{},
		Interval{},
		Interval{Strong: true},
		Pairwise{},
		Pairwise{Sums: true},
		Compact{},
		Benders{},
		Order{},
		Span{},
		SpanLU{},
		MaxFrequency{},
		Blocking{},
	}
}

// Lookup returns the built-in formulation with the given name.
func Lookup(name string) (Formulation, error) {
	var names []string
	for _, f := range All() {
		if f.Name() == name {
			return f, nil
		}
		names = append(names, f.Name())
	}
	return nil, input.Usagef("unknown formulation %q: choose from %s", name, input.List(names))
}

// Default returns the usual formulation for an objective.
func Default(objective model.Objective) Formulation {
	return map[model.Objective]Formulation{
		"": PCSP{}, model.Interference: PCSP{}, model.Order: Order{}, model.Span: Span{},
		model.MaxFrequency: MaxFrequency{}, model.Blocking: Blocking{},
	}[objective]
}
