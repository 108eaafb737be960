package polytope

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// FromCut returns an inequality that a family has found for a problem, on the polytope of its own vertices and
// edges, with one value for each class of values that its sets do not tell apart.
func FromCut(cut separation.Inequality, p *model.Problem) (*Inequality, error) {
	if err := cut.Fits(p); err != nil {
		return nil, err
	}
	merged, sizes := cut.Merged(p)
	g := Graph{Vertices: len(sizes)}
	for _, t := range merged.Terms {
		if !t.IsY() {
			g.Edges = append(g.Edges, [2]int{t.U, t.V})
		}
	}
	on, err := New(g, sizes...)
	if err != nil {
		return nil, err
	}
	return on.Inequality(merged)
}

// Pattern proves the inequality valid, and returns the family of its liftings under its name. That is nil if
// its graph has no cycle, so that the linear relaxation implies it.
func (q *Inequality) Pattern(ctx context.Context) (*separation.Pattern, error) {
	return q.pattern(ctx, q.Name)
}

// Key returns a string that two inequalities share exactly if they have the same pattern: if they differ only
// by lifting (Theorems 3.5 and 3.8), the numbering of vertices and values, scaling and the model's equations.
func (q *Inequality) Key(ctx context.Context) (string, error) {
	c, err := q.canonical(ctx)
	if err != nil {
		return "", err
	}
	return c.key(), nil
}

// Canonical returns the pattern of the inequality on the smallest polytope that has it, in a sparse form that is
// the same for all inequalities with one [Inequality.Key]. So is its name: that of a known family with its
// parameters, as "cycle-4", or else "new-", the numbers of values and six digits of a hash, as "new-333-5d02c1".
func (q *Inequality) Canonical(ctx context.Context) (*Inequality, error) {
	c, err := q.canonical(ctx)
	if err != nil || len(c.on.sizes) == 0 {
		return c, err
	}
	family, name := c.recognise()
	hash := sha256.Sum256([]byte(c.key()))
	switch family {
	case "":
		name = fmt.Sprintf("new-%s-%x", joinNumbers(c.on.sizes, 0, ""), hash[:3])
	case "hypermetric": // Its name leaves the weights open.
		name = fmt.Sprintf("%s-%x", name, hash[:3])
	}
	c = c.sparse()
	c.Name = name
	return c, nil
}

func (q *Inequality) key() string { return fmt.Sprint(q.on.sizes, q.on.graph.Edges, q.slack) }

// canonical returns the core with its vertices and values in their canonical order, without first values.
func (q *Inequality) canonical(ctx context.Context) (*Inequality, error) {
	core, _ := q.core()
	p := core.on
	if len(p.sizes) == 0 {
		return &Inequality{on: p, slack: core.slack}, nil
	}
	o := newOrdering(core)
	if o.extend(ctx, true); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	var back relabelling
	var sizes []int
	for at := 0; at < len(o.best); at += sizes[len(sizes)-1] {
		v := o.owner[o.best[at]]
		values := slices.Clone(o.best[at:][:p.sizes[v]])
		for i := range values {
			values[i] -= p.y(v, 0) - 1
		}
		back.vertices, back.values, sizes = append(back.vertices, v), append(back.values, values), append(sizes, len(values))
	}
	on := layOut(graphOf(len(sizes), func(u, v int) bool { return p.graph.joined(back.vertices[u], back.vertices[v]) }), sizes)
	return &Inequality{on: on, slack: on.without(on.pullBack(back, p, core.slack), make([]int, len(sizes)))}, nil
}

// ordering seeks the order of all values, vertex after vertex, whose rows are lexicographically greatest. The
// row of a value has the size of its domain, its own coefficient, and those with the values before it. The
// coefficients are centred, so that each table's rows and columns sum to 0: unlike any other form, that
// singles out no value.
type ordering struct {
	on    *Polytope
	owner []int    // the vertex of each value; values are numbered as their y, from 0
	pair  []vector // with each value's own coefficient on the diagonal
	order []int
	rows  []vector
	// best is the greatest complete order so far.
	best     []int
	bestRows []vector
}

func newOrdering(q *Inequality) *ordering {
	p := q.on
	o := &ordering{on: p}
	scale := whole(1)
	for v, size := range p.sizes {
		o.owner = append(o.owner, slices.Repeat([]int{v}, size)...)
		scale = scale.mul(whole(int64(size)).quo(gcd(scale, whole(int64(size)))))
	}
	// All is multiplied by scale², which makes every mean whole.
	f := slices.Clone(q.slack)
	for j := range f {
		f[j] = f[j].mul(scale).mul(scale)
	}
	p.centre(f)
	for l := range o.owner {
		o.pair = append(o.pair, make(vector, len(o.owner)))
		o.pair[l][l] = f[l+1]
	}
	for i, e := range p.graph.Edges {
		for j, pair := range p.pairs(i) {
			l, m := p.y(e[0], pair[0])-1, p.y(e[1], pair[1])-1
			o.pair[l][m], o.pair[m][l] = f[j], f[j]
		}
	}
	return o
}

// centre moves the means of the rows and columns of each table into y, and those of y into the constant.
func (p *Polytope) centre(f vector) {
	move := func(count int, from func(k int) int, to int) {
		var sum integer
		for k := range count {
			sum = sum.add(f[from(k)])
		}
		mean := sum.quo(whole(int64(count)))
		for k := range count {
			f[from(k)] = f[from(k)].sub(mean)
		}
		f[to] = f[to].add(mean)
	}
	for i, e := range p.graph.Edges {
		for end, v := range e {
			for d := range p.sizes[v] {
				move(p.sizes[e[1-end]], func(k int) int { return p.zFrom(i, v, d, k) }, p.y(v, d))
			}
		}
	}
	for v, size := range p.sizes {
		move(size, func(d int) int { return p.y(v, d) }, 0)
	}
}

// extend completes the order in each way that may be the greatest. If ahead is set, its rows so far are greater
// than the best's, and otherwise equal. It returns the length of the order at which the search goes on: a second
// order with the best rows shows a symmetry, by which all below their last common value has been seen already.
func (o *ordering) extend(ctx context.Context, ahead bool) (resume int) {
	depth := len(o.order)
	if depth == len(o.owner) {
		if ahead {
			o.best, o.bestRows = slices.Clone(o.order), slices.Clone(o.rows)
			return depth
		}
		for o.order[resume] == o.best[resume] {
			resume++
		}
		return resume
	}
	values, row := o.greatest()
	if !ahead {
		sign := slices.CompareFunc(row, o.bestRows[depth], integer.cmp)
		if ahead = sign > 0; sign < 0 {
			return depth
		}
	}
	for _, l := range values {
		o.order, o.rows = append(o.order, l), append(o.rows, row)
		resume = o.extend(ctx, ahead)
		o.order, o.rows, ahead = o.order[:depth], o.rows[:depth], false
		if resume < depth || ctx.Err() != nil {
			return resume
		}
	}
	return depth
}

// greatest returns the values that may come next and have the greatest row, and that row.
func (o *ordering) greatest() (values []int, row vector) {
	var free, open []int
	for l, v := range o.owner {
		if !slices.Contains(o.order, l) {
			if free = append(free, l); len(o.order) > 0 && v == o.owner[o.order[len(o.order)-1]] {
				open = append(open, l)
			}
		}
	}
	if open == nil {
		open = free
	}
	for _, l := range open {
		own := append(make(vector, 0, 2+len(o.order)), whole(int64(o.on.sizes[o.owner[l]])), o.pair[l][l])
		for _, m := range o.order {
			own = append(own, o.pair[l][m])
		}
		if sign := slices.CompareFunc(own, row, integer.cmp); sign > 0 {
			values, row = []int{l}, own
		} else if sign == 0 {
			values = append(values, l)
		}
	}
	return values, row
}
