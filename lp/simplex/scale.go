package simplex

import "math"

// wellScaled is the ratio of the largest to the smallest coefficient up to which columns keep their units.
const wellScaled = 64

// extent is the range of the sizes of some nonzeros.
type extent struct{ least, most float64 }

func (e *extent) include(value float64) {
	size := math.Abs(value)
	if e.most == 0 || size < e.least {
		e.least = size
	}
	if size > e.most {
		e.most = size
	}
}

// middle returns the geometric mean of the ends, or 1 if there is no nonzero.
func (e extent) middle() float64 {
	if e.most == 0 {
		return 1
	}
	return math.Sqrt(e.least) * math.Sqrt(e.most)
}

// powerOfTwo returns a power of two near x, so that scaling by it rounds nothing.
func powerOfTwo(x float64) float64 {
	_, exponent := math.Frexp(x * math.Sqrt2)
	return math.Ldexp(1, min(max(exponent-1, -200), 200))
}

// chooseScales gives a scale to the variables that have none. The others keep theirs, and with them their
// edge weights, unless most columns or all rows are new.
func (s *solver) chooseScales() {
	newColumns := countUnscaled(s.columns)
	if 2*newColumns > len(s.columns) || countUnscaled(s.rows) == len(s.rows) {
		s.scaleAfresh()
	} else if newColumns > 0 {
		for j, e := range s.columnExtents() {
			if s.columns[j].scale == 0 {
				s.columns[j].scale = powerOfTwo(1 / e.middle())
			}
		}
	}
	for i := range s.rows {
		if s.rows[i].scale == 0 {
			s.rows[i].scale = 1
			if e := s.rowExtent(i); e.most > 0 {
				s.rows[i].scale = powerOfTwo(e.most)
			}
		}
	}
}

func countUnscaled(variables []variable) int {
	count := 0
	for _, v := range variables {
		if v.scale == 0 {
			count++
		}
	}
	return count
}

// scaleAfresh scales the columns by alternating geometric means, and leaves the rows without a scale.
func (s *solver) scaleAfresh() {
	for j := range s.columns {
		s.columns[j].scale, s.columns[j].weight = 1, 0
	}
	bad := false
	for i := range s.rows {
		e := s.rowExtent(i)
		bad = bad || e.most > wellScaled*e.least
	}
	for pass := 0; bad && pass < 4; pass++ {
		for i := range s.rows {
			s.rows[i].scale = s.rowExtent(i).middle()
		}
		for j, e := range s.columnExtents() {
			s.columns[j].scale = powerOfTwo(1 / e.middle())
		}
	}
	for i := range s.rows {
		s.rows[i].scale, s.rows[i].weight = 0, 0
	}
}

// rowExtent measures a row with the columns scaled.
func (s *solver) rowExtent(i int) extent {
	var e extent
	for _, c := range s.coefficients[i] {
		e.include(c.value * s.columns[c.index].scale)
	}
	return e
}

// columnExtents measures the columns in the rows that have a scale.
func (s *solver) columnExtents() []extent {
	extents := make([]extent, len(s.columns))
	for i, line := range s.coefficients {
		if scale := s.rows[i].scale; scale != 0 {
			for _, c := range line {
				extents[c.index].include(c.value / scale)
			}
		}
	}
	return extents
}
