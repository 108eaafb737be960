package highs

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/lp"
)

func (s *solver) Basis() (lp.Basis, bool) {
	if s.closed || !s.idleWithin(grace) {
		return lp.Basis{}, false
	}
	if len(s.queue) > 0 {
		if _, err := s.do(context.Background(), func(uintptr) {}); err != nil {
			return lp.Basis{}, false
		}
	}
	// Highs_getBasis only copies, so any thread may call it. It copies whatever it has: a status that it
	// leaves alone marks a missing basis.
	columns, rows := slices.Repeat([]int32{-1}, len(s.columns)), slices.Repeat([]int32{-1}, len(s.rows))
	if !s.hasBasis || s.err != nil || s.getBasis(s.h, columns, rows) == callError || slices.Contains(columns, -1) || slices.Contains(rows, -1) {
		return lp.Basis{}, false
	}
	return lp.Basis{Columns: s.columns.decode(columns), Rows: s.rows.decode(rows)}, true
}

func (s *solver) SetBasis(basis lp.Basis) error {
	if len(basis.Columns) != len(s.columns) || len(basis.Rows) != len(s.rows) {
		return fmt.Errorf("highs: a basis of %d rows and %d columns does not fit %d and %d",
			len(basis.Rows), len(basis.Columns), len(s.rows), len(s.columns))
	}
	columns, columnErr := encode(basis.Columns)
	rows, rowErr := encode(basis.Rows)
	if err := cmp.Or(columnErr, rowErr); err != nil {
		return err
	}
	s.enqueue("set a basis", func(h uintptr) int32 {
		if s.hasBasis = s.setBasis(h, columns, rows) != callError; !s.hasBasis {
			return s.clearSolver(h)
		}
		return 0
	})
	return nil
}

func (r ranges) decode(statuses []int32) []lp.BasisStatus {
	places := make([]lp.BasisStatus, len(statuses))
	for i, status := range statuses {
		hasLower, hasUpper := r[i].lower > -infinity, r[i].upper < infinity
		switch {
		case status == basisBasic:
			places[i] = lp.Basic
		case hasUpper && (status == basisUpper || !hasLower):
			places[i] = lp.AtUpper
		case hasLower:
			places[i] = lp.AtLower
		default:
			places[i] = lp.AtZero
		}
	}
	return places
}

func encode(places []lp.BasisStatus) ([]int32, error) {
	codes := [...]int32{lp.Basic: basisBasic, lp.AtLower: basisLower, lp.AtUpper: basisUpper, lp.AtZero: basisZero}
	statuses := make([]int32, len(places))
	for i, place := range places {
		if place < 0 || int(place) >= len(codes) {
			return nil, fmt.Errorf("highs: %d is no basis status", place)
		}
		statuses[i] = codes[place]
	}
	return statuses, nil
}
