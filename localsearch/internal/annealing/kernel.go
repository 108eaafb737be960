package annealing

// shiftPlain moves a carrier's share of the table from one column to another.
func shiftPlain(table []vector, blocks []block, from, to int) {
	for i := range blocks {
		x := &blocks[i]
		old, next := (*[3]vector)(table[int(x.row)+from-1:]), (*[3]vector)(table[int(x.row)+to-1:])
		for k, same := range &x.same {
			if adjacent := x.adjacent[k]; same|adjacent != 0 {
				old[0][k], old[1][k], old[2][k] = old[0][k]-adjacent, old[1][k]-same, old[2][k]-adjacent
				next[0][k], next[1][k], next[2][k] = next[0][k]+adjacent, next[1][k]+same, next[2][k]+adjacent
			}
		}
	}
}

// lowerPlain lowers each item of to that is above the one of from plus cost.
func lowerPlain(to, from []int32, cost int32) {
	for i, x := range from[:len(to)] {
		to[i] = min(to[i], x+cost)
	}
}

// drawPlain gives each lane the largest key of the columns whose entries are within its limit, or 0.
func drawPlain(row []vector, keys []int32, limits, drawn *vector) {
	*drawn = vector{}
	for f, key := range keys {
		for k, entry := range &row[f] {
			drawn[k] = max(drawn[k], key&^((limits[k]-entry)>>31))
		}
	}
}
