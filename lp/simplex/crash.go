package simplex

// crash replaces logicals of equations in the all-logical basis by columns that cost nothing, each of
// which would otherwise take a pivot. The multipliers stay 0, so the basis is no less dual feasible.
// Only columns of one or two entries are taken: they form a forest, which keeps B⁻¹ sparse.
//
// A row is covered once it has its basic variable. A column may cover its last uncovered row, which keeps
// the basis triangular. When no column can, the next row keeps its logical.
func (s *simplex) crash() {
	uncovered := make([]int32, s.n) // by column; negative if it is no candidate
	for j := range uncovered {
		uncovered[j] = -1
		if length := len(s.columns.line(int32(j))); length <= 2 && s.trueCost[j] == 0 && s.trueBounds[j].width() > 0 {
			uncovered[j] = int32(length)
		}
	}
	covered := make([]bool, s.m)
	var queue []int32
	cover := func(i int32) {
		covered[i] = true
		for _, e := range s.rows.line(i) {
			if int(e.index) < s.n {
				if uncovered[e.index]--; uncovered[e.index] == 1 {
					queue = append(queue, e.index)
				}
			}
		}
	}
	for j, count := range uncovered {
		if count == 1 {
			queue = append(queue, int32(j))
		}
	}
	for i := range int32(s.m) {
		if s.trueBounds[int32(s.n)+i].width() > 0 {
			cover(i)
		}
	}
	for i := range int32(s.m) {
		for ; len(queue) > 0; queue = queue[1:] {
			j := queue[0]
			for _, e := range s.columns.line(j) {
				// Rows are scaled to a largest entry of about 1.
				if !covered[e.index] && (e.value > 0.5 || e.value < -0.5) {
					s.place[j], s.place[int32(s.n)+e.index] = basic, atLower
					cover(e.index)
				}
			}
		}
		if !covered[i] {
			cover(i)
		}
	}
}
