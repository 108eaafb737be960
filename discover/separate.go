package discover

import (
	"cmp"
	"context"
	"slices"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/polytope"
	"github.com/freqcut/freqcut/separation"
)

// newClassesAtOnce is few, since the most frequent patterns often make the others needless.
const newClassesAtOnce = 3

// cut is a violated inequality. Its class is nil if it belongs to a chosen family.
type cut struct {
	separation.Inequality
	class     *class
	violation float64
}

// rest is the rounds that a class sits out. It doubles each time that the class finds nothing.
type rest struct{ left, length int }

// cutsOf returns the best cuts of a family, which are of the given class.
func (r *run) cutsOf(ctx context.Context, point *separation.Point, family separation.Family, of *class) ([]cut, error) {
	found, err := point.Cuts(ctx, family, max(100, 2*len(r.problem.Edges())))
	if err != nil {
		return nil, err
	}
	var cuts []cut
	for _, q := range found {
		if r.VerifyCuts {
			witness, err := q.CheckAllowed(ctx, r.problem)
			if err == nil && witness != nil {
				err = &formulations.InvalidCutError{Family: family.Name(), Cut: q, Witness: witness}
			}
			if err != nil {
				return nil, err
			}
		}
		if violation := q.Violation(point); violation > r.violation {
			cuts = append(cuts, cut{q, of, violation})
		}
	}
	return cuts, nil
}

// chosenCuts runs the chosen families.
func (r *run) chosenCuts(ctx context.Context, point *separation.Point) (cuts []cut, err error) {
	for _, family := range r.families {
		found, err := r.cutsOf(ctx, point, family, nil)
		if err != nil {
			return nil, err
		}
		cuts = append(cuts, found...)
	}
	return cuts, nil
}

// liftings runs the pattern of a class.
func (r *run) liftings(ctx context.Context, point *separation.Point, c *class) ([]cut, error) {
	cuts, err := r.cutsOf(ctx, point, c.pattern, c)
	if length := min(2*r.rests[c].length+1, 15); len(cuts) == 0 {
		r.rests[c] = rest{length, length}
	} else {
		delete(r.rests, c)
	}
	return cuts, err
}

// classCuts runs the patterns of the classes that are not resting. If explore is set, or if those find nothing
// and insist is set, it then seeks facets on subgraphs. It counts the cuts as violations of their classes.
func (r *run) classCuts(ctx context.Context, point *separation.Point, explore, insist bool) (cuts []cut, err error) {
	asked := map[*class]bool{}
	ask := func(c *class) {
		if !asked[c] && err == nil {
			var found []cut
			found, err = r.liftings(ctx, point, c)
			cuts, asked[c] = append(cuts, found...), true
		}
	}
	for _, c := range r.classes {
		if rest := r.rests[c]; rest.left > 0 {
			rest.left--
			r.rests[c] = rest
		} else {
			ask(c)
		}
	}
	// The subgraphs are drawn at random, so one search without a result says little.
	for tries := 0; err == nil && (explore && tries == 0 || insist && len(cuts) == 0 && tries < 3); tries++ {
		var local []cut
		local, err = r.localCuts(ctx, point)
		for _, q := range local {
			if q.class != nil {
				ask(q.class)
			}
			// One that the pattern has found as well is not to count twice.
			if !slices.ContainsFunc(cuts, q.repeats) {
				cuts = append(cuts, q)
			}
		}
	}
	for i := 0; insist && len(cuts) == 0 && i < len(r.classes); i++ {
		ask(r.classes[i])
	}
	for _, q := range cuts {
		if q.class != nil {
			q.class.Violated++
		}
	}
	return cuts, err
}

// repeats reports whether two cuts are of one class, on the same vertices and equally violated.
func (q cut) repeats(other cut) bool {
	return q.class == other.class && max(q.violation-other.violation, other.violation-q.violation) < 1e-9 &&
		slices.Equal(q.Vertices(), other.Vertices())
}

// group is the local cuts of a round that have one pattern.
type group struct {
	key  string
	cuts []cut
	// first is the first cut on its own polytope.
	first *polytope.Inequality
}

// localCuts returns the facets of subgraphs that are in a class, after opening one for the most frequent of the
// patterns that have none.
func (r *run) localCuts(ctx context.Context, point *separation.Point) (cuts []cut, err error) {
	groups, err := r.groups(ctx, point)
	if err != nil {
		return nil, err
	}
	opened := 0
	for _, g := range groups {
		c, known := r.byKey[g.key]
		if !known && opened < newClassesAtOnce {
			before := len(r.classes)
			if c, err = r.file(ctx, g.key, g.first); err != nil {
				return nil, err
			}
			opened += len(r.classes) - before
		}
		for i := 0; c != nil && i < len(g.cuts); i++ {
			if !c.chosen {
				g.cuts[i].class = c
			}
			cuts = append(cuts, g.cuts[i])
		}
	}
	return cuts, nil
}

// groups finds local cuts and sorts them by pattern, the most frequent first and then the smallest.
func (r *run) groups(ctx context.Context, point *separation.Point) ([]*group, error) {
	cuts, err := r.cutsOf(ctx, point, r.local, nil)
	if err != nil {
		return nil, err
	}
	var groups []*group
	byKey := map[string]*group{}
	for _, c := range cuts {
		q, err := polytope.FromCut(c.Inequality, r.problem)
		if err != nil {
			return nil, err
		}
		key, err := q.Key(ctx)
		if err != nil {
			return nil, err
		}
		if byKey[key] == nil {
			byKey[key] = &group{key: key, first: q}
			groups = append(groups, byKey[key])
		}
		byKey[key].cuts = append(byKey[key].cuts, c)
	}
	slices.SortStableFunc(groups, func(a, b *group) int {
		return cmp.Or(len(b.cuts)-len(a.cuts), a.first.Polytope().Variables()-b.first.Polytope().Variables())
	})
	return groups, nil
}
