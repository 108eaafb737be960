package smoothed

import "slices"

// point writes the weights of the core into y and z. Values below the floor are left out, which keeps the
// supports small for the families, and what remains of each factor is scaled to 1.
func (c *core) point(y, z [][]float64, floor float64) {
	for v := range y {
		clear(y[v])
		weights := c.weight[c.start[v]:c.start[v+1]]
		total, least := 0.0, floor*slices.Max(weights)
		for _, w := range weights {
			if w >= least {
				total += w
			}
		}
		for k, w := range weights {
			if w >= least {
				y[v][c.ends[0][int(c.start[v])+k]] = w / total
			}
		}
	}
	for i, e := range c.problem.Edges() {
		clear(z[i])
		f, atU, atV := len(y)+i, y[e.U], y[e.V]
		pair := func(k int32) (cell int, supported bool) {
			a, b := int(c.ends[0][k])-c.slot[i][0], int(c.ends[1][k])-c.slot[i][1]
			return a*len(atV) + b, atU[a] > 0 && atV[b] > 0
		}
		total := 0.0
		for k := c.start[f]; k < c.start[f+1]; k++ {
			if _, supported := pair(k); supported {
				total += c.weight[k]
			}
		}
		for k := c.start[f]; k < c.start[f+1]; k++ {
			if cell, supported := pair(k); supported {
				z[i][cell] = c.weight[k] / total
			}
		}
	}
}
