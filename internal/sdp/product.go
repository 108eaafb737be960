package sdp

// view is a matrix whose entry (i, j) is data[i×down + j×across].
type view struct {
	data         []float64
	down, across int
}

// The sizes of the tile that a product is made of.
const tileRows, tileCols = 4, 8

// addProduct adds a × b to c, which has rows × cols entries in whole tiles. The rows of b and c are contiguous.
func addProduct(c, a, b view, rows, cols, inner int) {
	for j := 0; j < cols; j += tileCols {
		for i := 0; i < rows; i += tileRows {
			addTile(c.data[i*c.down+j:][:(tileRows-1)*c.down+tileCols], a.data[i*a.down:][:(tileRows-1)*a.down+(inner-1)*a.across+1],
				b.data[j:][:(inner-1)*b.down+tileCols], c.down, a.down, a.across, b.down, inner)
		}
	}
}

func addTilePlain(c, a, b []float64, cDown, aDown, aAcross, bDown, inner int) {
	for i := range tileRows {
		sum := (*[tileCols]float64)(c[i*cDown:])
		s0, s1, s2, s3, s4, s5, s6, s7 := sum[0], sum[1], sum[2], sum[3], sum[4], sum[5], sum[6], sum[7]
		for k := range inner {
			x, y := a[i*aDown+k*aAcross], (*[tileCols]float64)(b[k*bDown:])
			s0, s1, s2, s3 = s0+x*y[0], s1+x*y[1], s2+x*y[2], s3+x*y[3]
			s4, s5, s6, s7 = s4+x*y[4], s5+x*y[5], s6+x*y[6], s7+x*y[7]
		}
		*sum = [tileCols]float64{s0, s1, s2, s3, s4, s5, s6, s7}
	}
}
