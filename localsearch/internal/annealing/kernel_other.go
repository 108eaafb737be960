//go:build !amd64 || purego

package annealing

func shift(table []vector, blocks []block, from, to int) { shiftPlain(table, blocks, from, to) }

func lowerTo(to, from []int32, cost int32) { lowerPlain(to, from, cost) }

func drawBelow(row []vector, keys []int32, limits, drawn *vector) {
	drawPlain(row, keys, limits, drawn)
}
