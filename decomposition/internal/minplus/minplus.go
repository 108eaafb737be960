package minplus

import "unsafe"

// Cost is the type of a penalty.
type Cost interface{ int32 | int64 }

// Lanes is the number of values that the kernels take at once. Vectors are padded to a multiple of it,
// and tables end with that many spare cells.
const Lanes = 8

// Dead is added to the cost of a removed value, and is the cost of padding.
func Dead[C Cost]() C { return C(1) << (8*unsafe.Sizeof(C(0)) - 2) }

// MaxCeiling limits [Space.Ceiling], so that two shifts and two costs add without wrapping.
func MaxCeiling[C Cost]() C { return Dead[C]() / 8 }

// Space holds the arrays on which the kernels work.
type Space[C Cost] struct {
	Tables []C
	// Cells has the shifts and the costs of the vertices.
	Cells []C
	// Lists has the values of the vertices, the live ones first.
	Lists []int32
	// Log receives the amounts that are moved.
	Log []C
	// Ceiling is at least every cell of a table and the cost of every live value.
	Ceiling C
	// Portable turns the assembly kernels off.
	Portable bool
}

// Vertex locates a vertex in a Space.
type Vertex struct {
	// Costs is an offset in Cells, and List one in Lists.
	Costs, List int32
	// Size counts all values, and Live those that are not removed. Live is at least 1.
	Size, Live int32
	// The live values lie in [Low, High). Both are multiples of Lanes.
	Low, High int32
}

// Side locates one end of an edge in a Space.
type Side struct {
	// Table has a row for each value of the other end, as long as the Size of this end.
	Table int32
	Shift int32
}

// Effect says what a projection did.
type Effect uint32

// The effects of a projection. The others are reported only together with Moved.
const (
	Moved       Effect = 1 << iota // some cost has moved
	Raised                         // a value that cost nothing now costs something
	Unsupported                    // no live value is free of cost
	Excess                         // a live value costs at least the slack
)

// MaxShift limits the magnitude of a shift.
func (s *Space[C]) MaxShift() C { return 4 * s.Ceiling }

func (s *Space[C]) vectorized() bool {
	return unsafe.Sizeof(s.Ceiling) == 4 && hasVectors && !s.Portable
}

// Project moves, for each live value a of near,
//
//	min over the live b of far of table(b, a) + shift(a) + Cells[back+b] + Cells[extra+b]
//
// from the edge to a, or as much of it as Ceiling and MaxShift allow. It writes the amounts for
// [near.Low, near.High) to Log[at:].
func (s *Space[C]) Project(near, far *Vertex, side Side, back, extra int32, at int, slack C) Effect {
	if s.vectorized() {
		return projectVectors(unsafe.Pointer(s), near, far, side.Table, side.Shift, back, extra, at, int32(slack))
	}
	return s.project(near, far, side, back, extra, at, slack)
}

func (s *Space[C]) project(near, far *Vertex, side Side, back, extra int32, at int, slack C) Effect {
	amounts := s.Log[at : at+int(near.High-near.Low)]
	width := int(min(near.High, near.Size) - near.Low)
	clear(amounts[width:])
	s.product(amounts[:width], near, far, side.Table+near.Low, back, extra)
	effect := Unsupported
	for i, least := range amounts[:width] {
		a := near.Low + int32(i)
		cost, shift := &s.Cells[near.Costs+a], &s.Cells[side.Shift+a]
		if *cost > s.Ceiling {
			amounts[i] = 0
			continue
		}
		amount := min(least+*shift, s.Ceiling-*cost, *shift+s.MaxShift())
		if amount != 0 {
			effect |= Moved
			if *cost == 0 {
				effect |= Raised
			}
		}
		amounts[i] = amount
		*cost += amount
		*shift -= amount
		if *cost == 0 {
			effect &^= Unsupported
		}
		if *cost >= slack {
			effect |= Excess
		}
	}
	if effect&Moved == 0 {
		return 0
	}
	return effect
}

// product finds least for a run of columns, going through the table row by row.
func (s *Space[C]) product(minima []C, near, far *Vertex, column, back, extra int32) {
	for i := range minima {
		minima[i] = Dead[C]()
	}
	for _, b := range s.Lists[far.List : far.List+far.Live] {
		offset, row := s.Cells[back+b]+s.Cells[extra+b], s.Tables[column+b*near.Size:][:len(minima)]
		for i, c := range row {
			minima[i] = min(minima[i], c+offset)
		}
	}
}

func (s *Space[C]) least(near, far *Vertex, column, back, extra int32) C {
	least := Dead[C]()
	for _, b := range s.Lists[far.List : far.List+far.Live] {
		least = min(least, s.Tables[column+b*near.Size]+s.Cells[back+b]+s.Cells[extra+b])
	}
	return least
}

// Accumulate adds to Cells[sum+a] what Project would find for each live value a, up to Ceiling, and
// moves nothing. The other cells of sum in [near.Low, near.High) become arbitrary.
func (s *Space[C]) Accumulate(near, far *Vertex, side Side, back, extra, sum int32) {
	if s.vectorized() {
		accumulateVectors(unsafe.Pointer(s), near, far, side.Table, side.Shift, back, extra, sum)
		return
	}
	for _, a := range s.Lists[near.List : near.List+near.Live] {
		amount := s.least(near, far, side.Table+a, back, extra) + s.Cells[side.Shift+a]
		s.Cells[sum+a] = min(s.Cells[sum+a]+amount, s.Ceiling)
	}
}

// Move records a projection: the offsets in Cells of the first cost and shift, and their number.
type Move struct{ Costs, Shift, Width int32 }

// Revert takes back moves whose amounts follow one another in Log[at:].
func (s *Space[C]) Revert(moves []Move, at int) {
	if s.vectorized() && len(moves) > 0 {
		revertVectors(unsafe.Pointer(s), &moves[0], len(moves), at)
		return
	}
	for _, m := range moves {
		costs, shifts := s.Cells[m.Costs:m.Costs+m.Width], s.Cells[m.Shift:m.Shift+m.Width]
		for i, amount := range s.Log[at : at+int(m.Width)] {
			costs[i] -= amount
			shifts[i] += amount
		}
		at += int(m.Width)
	}
}
