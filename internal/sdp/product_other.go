//go:build !amd64

package sdp

func addTile(c, a, b []float64, cDown, aDown, aAcross, bDown, inner int) {
	addTilePlain(c, a, b, cDown, aDown, aAcross, bDown, inner)
}
