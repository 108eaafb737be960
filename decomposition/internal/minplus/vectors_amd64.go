package minplus

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

var hasVectors = cpu.X86.HasAVX2

// space32 gives the assembler the offsets of the fields of the space that each kernel is passed.
type space32 Space[int32]

var _ space32

//go:noescape
func projectVectors(space unsafe.Pointer, near, far *Vertex, table, shift, back, extra int32, at int, slack int32) Effect

//go:noescape
func accumulateVectors(space unsafe.Pointer, near, far *Vertex, table, shift, back, extra, sum int32)

//go:noescape
func revertVectors(space unsafe.Pointer, moves *Move, count, at int)
