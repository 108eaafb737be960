package separation

// Approximate is a family whose search may miss a violated inequality. A family from outside this package that does
// not implement it is taken at its word: when it finds nothing, its closure counts as reached.
type Approximate interface {
	Family
	// Exact returns the same family with a search that misses nothing, or nil if there is none.
	Exact() Family
}

// moded is a family that searches as its [Mode] says.
type moded interface{ mode() Mode }

// MayMiss reports whether a point at which a family finds nothing may still violate one of its inequalities.
func MayMiss(f Family) bool {
	if m, has := f.(moded); has {
		return m.mode() == Heuristic
	}
	_, approximate := f.(Approximate)
	_, builtIn := f.(proved)
	return approximate || builtIn
}

// Exhaustive returns the families, each with a search that misses nothing if it has one.
func Exhaustive(families []Family) []Family {
	exact := make([]Family, len(families))
	for i, f := range families {
		exact[i] = f
		if approximate, is := f.(Approximate); is && MayMiss(f) && approximate.Exact() != nil {
			exact[i] = approximate.Exact()
		}
	}
	return exact
}

// Exact returns the family in the mode Both.
func (Triangle) Exact() Family { return Triangle{Both} }

// Exact returns the family in the mode Both.
func (Cycle) Exact() Family { return Cycle{Both} }

// Exact returns the family in the mode Both.
func (CliqueCycle) Exact() Family { return CliqueCycle{Both} }

// Exact returns the family in the mode Both.
func (Cut) Exact() Family { return Cut{Both} }

// Exact returns the family in the mode Both.
func (GeneralizedCut) Exact() Family { return GeneralizedCut{Both} }

func (f Triangle) mode() Mode       { return f.Mode }
func (f Cycle) mode() Mode          { return f.Mode }
func (f CliqueCycle) mode() Mode    { return f.Mode }
func (f Cut) mode() Mode            { return f.Mode }
func (f GeneralizedCut) mode() Mode { return f.Mode }
