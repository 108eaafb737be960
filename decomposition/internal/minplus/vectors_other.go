//go:build !amd64

package minplus

import "unsafe"

const hasVectors = false

func projectVectors(unsafe.Pointer, *Vertex, *Vertex, int32, int32, int32, int32, int, int32) Effect {
	panic("minplus: no vector kernels")
}

func accumulateVectors(unsafe.Pointer, *Vertex, *Vertex, int32, int32, int32, int32, int32) {
	panic("minplus: no vector kernels")
}

func revertVectors(unsafe.Pointer, *Move, int, int) { panic("minplus: no vector kernels") }
