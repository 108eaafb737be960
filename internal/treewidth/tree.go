package treewidth

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// Tree is a rooted tree decomposition. Bag 0 is the root and has Parent −1; every other bag comes after
// its parent. Bags are sorted. Components of the graph hang together by empty separators.
type Tree struct {
	Bags   [][]int
	Parent []int
}

// Decompose returns the tree of [Greedy]'s elimination, or nil where that gives up.
func Decompose(ctx context.Context, g Graph, o Options) *Tree {
	if e := Greedy(ctx, g, o); e != nil {
		return e.Tree()
	}
	return nil
}

// Tree returns the decomposition whose bags are the maximal cliques of the filled graph. A graph without
// vertices gets one empty bag.
func (e *Elimination) Tree() *Tree {
	t := &Tree{Bags: [][]int{nil}, Parent: []int{-1}}
	home := make([]int, len(e.Order))
	for _, v := range slices.Backward(e.Order) {
		later, parent := e.Later[v], 0
		if len(later) > 0 {
			parent = home[later[0]]
		}
		if len(t.Bags[parent]) == len(later) { // The bag holds later, so it equals it.
			t.Bags[parent], home[v] = append(t.Bags[parent], v), parent
			continue
		}
		home[v] = len(t.Bags)
		t.Bags, t.Parent = append(t.Bags, append(slices.Clone(later), v)), append(t.Parent, parent)
	}
	for _, bag := range t.Bags {
		slices.Sort(bag)
	}
	return t
}

// Link roots the tree that has the given bags and links between them at the bag root. It fails if the
// links do not form a tree.
func Link(bags [][]int, links [][2]int, root int) (*Tree, error) {
	if len(links) != len(bags)-1 {
		return nil, fmt.Errorf("a tree of %d bags cannot have %d edges", len(bags), len(links))
	}
	g := NewGraph(len(bags), links)
	t := &Tree{Parent: []int{-1}}
	seen := make([]bool, len(bags))
	seen[root] = true
	for i, order := 0, []int{root}; i < len(order); i++ {
		t.Bags = append(t.Bags, slices.Sorted(slices.Values(bags[order[i]])))
		for _, next := range g[order[i]] {
			if !seen[next] {
				seen[next] = true
				order, t.Parent = append(order, next), append(t.Parent, i)
			}
		}
	}
	if len(t.Bags) < len(bags) {
		return nil, errors.New("the edges do not connect the bags")
	}
	return t, nil
}

// Reroot returns the same decomposition with another bag as its root. The bags are numbered anew.
func (t *Tree) Reroot(root int) *Tree {
	var links [][2]int
	for i := 1; i < len(t.Bags); i++ {
		links = append(links, [2]int{i, t.Parent[i]})
	}
	rerooted, _ := Link(t.Bags, links, root) // The links of a tree form a tree.
	return rerooted
}

// Width returns the size of the largest bag, less one.
func (t *Tree) Width() int {
	largest := 0
	for _, bag := range t.Bags {
		largest = max(largest, len(bag))
	}
	return largest - 1
}

// Split divides bag i into the vertices that it shares with its parent and its own.
func (t *Tree) Split(i int) (separator, own []int) {
	for _, v := range t.Bags[i] {
		if i > 0 && t.holds(t.Parent[i], v) {
			separator = append(separator, v)
		} else {
			own = append(own, v)
		}
	}
	return separator, own
}

func (t *Tree) holds(bag, v int) bool {
	_, found := slices.BinarySearch(t.Bags[bag], v)
	return found
}

// Order returns an elimination order that is no wider than the tree.
func (t *Tree) Order() []int {
	var order []int
	for i := range slices.Backward(t.Bags) {
		_, own := t.Split(i)
		order = append(order, own...)
	}
	return order
}

// Validate returns why t is not a tree decomposition of g (thesis definition 4.1), or nil. Messages
// number the vertices from base.
func (t *Tree) Validate(g Graph, base int) error {
	if err := t.checkShape(len(g)); err != nil {
		return err
	}
	top := slices.Repeat([]int{-1}, len(g))
	for i := range t.Bags {
		_, own := t.Split(i)
		for _, v := range own {
			if top[v] >= 0 {
				return fmt.Errorf("the bags that hold vertex %d are not connected", v+base)
			}
			top[v] = i
		}
	}
	if v := slices.Index(top, -1); v >= 0 {
		return fmt.Errorf("vertex %d is in no bag", v+base)
	}
	for u := range g {
		for _, v := range g[u] {
			// Two subtrees meet only if one holds the top of the other.
			if u < v && !t.holds(top[u], v) && !t.holds(top[v], u) {
				return fmt.Errorf("no bag holds both ends of the edge {%d, %d}", u+base, v+base)
			}
		}
	}
	return nil
}

func (t *Tree) checkShape(n int) error {
	if len(t.Bags) == 0 || len(t.Parent) != len(t.Bags) || t.Parent[0] != -1 {
		return errors.New("a tree needs a first bag with parent -1, and a parent for every other bag")
	}
	for i, bag := range t.Bags {
		if i > 0 && (t.Parent[i] < 0 || t.Parent[i] >= i) {
			return fmt.Errorf("bag %d does not come after its parent %d", i, t.Parent[i])
		}
		for k, v := range bag {
			if v < 0 || v >= n {
				return fmt.Errorf("a bag holds a vertex that is not among the graph's %d", n)
			}
			if k > 0 && v <= bag[k-1] {
				return fmt.Errorf("bag %d is not in increasing order", i)
			}
		}
	}
	return nil
}
