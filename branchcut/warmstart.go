package branchcut

import (
	"slices"

	"github.com/freqcut/freqcut/lp"
)

// maxWarmBytes limits the memory of the open nodes' warm starts.
const maxWarmBytes = 1 << 27

// warmStart is a node's optimal basis and the cuts that it rests on, kept for its children. After a jump
// through the tree the engine's own basis and cuts are those of some far node.
type warmStart struct {
	layout int      // the relaxation's when it was taken
	basis  lp.Basis // its rows are the model's and then those of cuts
	cuts   []*cut
}

// saveBasis returns the warm start of the last solve, or nil.
func (s *search) saveBasis() *warmStart {
	if len(s.open)*(len(s.lp.present)+len(s.lp.rows)) > maxWarmBytes {
		return nil
	}
	basis, known := s.lp.solver.Basis()
	if !known {
		return nil
	}
	w := &warmStart{layout: s.lp.layout, basis: lp.Basis{Columns: basis.Columns, Rows: basis.Rows[:0]}}
	for i, c := range s.lp.cuts {
		if c == nil || basis.Rows[i] != lp.Basic {
			w.basis.Rows = append(w.basis.Rows, basis.Rows[i])
			if c != nil {
				w.cuts = append(w.cuts, c)
			}
		}
	}
	return w
}

// restoreBasis brings back a warm start, unless columns have been deleted since.
func (s *search) restoreBasis(w *warmStart) error {
	if w == nil || w.layout != s.lp.layout {
		return nil
	}
	modelRows := len(w.basis.Rows) - len(w.cuts)
	cuts, places := make([]*cut, len(w.cuts)), make(map[*cut]lp.BasisStatus, len(w.cuts))
	for k, c := range w.cuts {
		cuts[k] = s.pool.adopt(c)
		places[cuts[k]] = w.basis.Rows[modelRows+k]
	}
	if _, err := s.apply(cuts); err != nil {
		return err
	}
	rows := slices.Clone(w.basis.Rows[:modelRows])
	for _, c := range s.lp.cuts[modelRows:] {
		rows = append(rows, places[c]) // Basic for the others
	}
	return s.lp.solver.SetBasis(lp.Basis{Columns: w.basis.Columns, Rows: rows})
}
