package polytope

import (
	"slices"

	"github.com/freqcut/freqcut/model"
)

// chart is a system of coordinates in which the polytope has full dimension: the variables that involve
// no first value. The model's equations give all the others.
type chart struct {
	on         *Polytope
	variables  []int // for each coordinate; the constant comes first
	coordinate []int // for each variable, or -1
}

func (p *Polytope) chart() *chart {
	c := &chart{on: p, variables: []int{0}, coordinate: slices.Repeat([]int{-1}, p.width)}
	for v, size := range p.sizes {
		for d := 1; d < size; d++ {
			c.variables = append(c.variables, p.y(v, d))
		}
	}
	for i := range p.graph.Edges {
		for j, pair := range p.pairs(i) {
			if pair[0] > 0 && pair[1] > 0 {
				c.variables = append(c.variables, j)
			}
		}
	}
	for i, j := range c.variables {
		c.coordinate[j] = i
	}
	return c
}

func (c *chart) width() int { return len(c.variables) }

// point returns the coordinates of an assignment, reusing the memory of buffer.
func (c *chart) point(buffer point, a model.Assignment) point {
	full := c.on.appendPoint(buffer[:0], a)
	kept := full[:0]
	for _, e := range full {
		if i := c.coordinate[e.index]; i >= 0 {
			kept = append(kept, entry{i, e.value})
		}
	}
	return kept
}

// expand writes a function of the coordinates in y and z.
func (c *chart) expand(f vector) vector {
	full := make(vector, c.on.width)
	for i, j := range c.variables {
		full[j] = f[i]
	}
	return full
}

// project writes a function of y and z in the coordinates.
func (c *chart) project(full vector) vector {
	reduced := c.on.without(full, make(model.Assignment, len(c.on.sizes)))
	f := make(vector, c.width())
	for i, j := range c.variables {
		f[i] = reduced[j]
	}
	return f
}

// without returns the one function that equals f on the polytope and uses no value of the assignment.
func (p *Polytope) without(f vector, a model.Assignment) vector {
	f = slices.Clone(f)
	for i, e := range p.graph.Edges {
		for end, v := range e {
			w := e[1-end]
			for d := range p.sizes[v] {
				amount := f[p.zFrom(i, v, d, a[w])]
				for other := range p.sizes[w] {
					j := p.zFrom(i, v, d, other)
					f[j] = f[j].sub(amount)
				}
				f[p.y(v, d)] = f[p.y(v, d)].add(amount)
			}
		}
	}
	for v, size := range p.sizes {
		amount := f[p.y(v, a[v])]
		for d := range size {
			f[p.y(v, d)] = f[p.y(v, d)].sub(amount)
		}
		f[0] = f[0].add(amount)
	}
	return f
}
