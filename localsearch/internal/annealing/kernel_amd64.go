//go:build !purego

package annealing

import "golang.org/x/sys/cpu"

func shift(table []vector, blocks []block, from, to int) {
	if cpu.X86.HasAVX2 && len(blocks) > 0 {
		shiftVectors(&table[from-1], &table[to-1], &blocks[0], len(blocks))
	} else {
		shiftPlain(table, blocks, from, to)
	}
}

//go:noescape
func shiftVectors(old, next *vector, blocks *block, count int)

func lowerTo(to, from []int32, cost int32) {
	if cpu.X86.HasAVX2 && len(to) >= lanes {
		lowerVectors(&to[0], &from[:len(to)][0], len(to), cost)
	} else {
		lowerPlain(to, from, cost)
	}
}

//go:noescape
func lowerVectors(to, from *int32, count int, cost int32)

func drawBelow(row []vector, keys []int32, limits, drawn *vector) {
	if cpu.X86.HasAVX2 {
		drawVectors(&row[:len(keys)][0], &keys[0], len(keys), limits, drawn)
	} else {
		drawPlain(row, keys, limits, drawn)
	}
}

//go:noescape
func drawVectors(row *vector, keys *int32, count int, limits, drawn *vector)
