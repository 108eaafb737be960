package sdp

import "golang.org/x/sys/cpu"

func addTile(c, a, b []float64, cDown, aDown, aAcross, bDown, inner int) {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		addTileVectors(&c[0], &a[0], &b[0], 8*cDown, 8*aDown, 8*aAcross, 8*bDown, inner)
	} else {
		addTilePlain(c, a, b, cDown, aDown, aAcross, bDown, inner)
	}
}

// addTileVectors takes its strides in bytes.
//
//go:noescape
func addTileVectors(c, a, b *float64, cDown, aDown, aAcross, bDown, inner int)
