package polytope

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/parallel"
)

// Settings steer an enumeration of facets. The zero value works.
type Settings struct {
	// Plain runs one double description over all points, and uses symmetry only to group the facets.
	// It is slower, and serves to confirm a result by a second route.
	Plain bool
	// Progress, if not nil, is called often from the calling goroutine, and must be quick.
	Progress func(Progress)
	// Threads is the number of cores to use; 0 means all.
	Threads int
	// Sample, if positive, replaces the enumeration: so many random rays leave the centroid of the points,
	// and the result has the classes that they hit. It is always partial.
	Sample int
	// Seed decides the rays of Sample.
	Seed uint64
	// Checkpoint names a file that keeps the state of the enumeration, as it goes and when it stops. If the
	// file exists, the enumeration goes on from there.
	Checkpoint string
	// OpenEnded admits a PCSP polytope whose whole list is out of reach, for a caller who will end the
	// context. Sample and Checkpoint imply it.
	OpenEnded bool
	// Interim, if not nil, is called from the calling goroutine with the classes so far: at most once a
	// second, and only if there are new ones. An error ends the enumeration.
	Interim func(Interim) error

	rays int // replaces lightRays, so that tests reach the recursion on small polytopes
}

// Interim is the partial result of a running enumeration. One of its fields is set.
type Interim struct {
	Description *Description // by [Polytope.Facets]
	System      *System      // by [Hull.Facets]
}

// Progress is the state of an enumeration.
type Progress struct {
	// Facets and Classes count those found so far; the neighbours of Finished classes are all known.
	Facets, Classes, Finished int
	// The running double description has added Added of its Points points, and holds Rays inequalities.
	Added, Points, Rays int
	// Shot counts the random rays of a sample so far.
	Shot int
}

func (s Settings) check() error {
	switch {
	case s.Sample < 0 || s.Threads < 0:
		return input.Usagef("the numbers of rays and of threads cannot be negative")
	case s.Plain && s.Sample > 0:
		return input.Usagef("a sample cannot be plain: choose one of the two")
	case s.Checkpoint != "" && (s.Plain || s.Sample > 0):
		return input.Usagef("a checkpoint holds an adjacency decomposition, and cannot go with a plain run or a sample")
	}
	return nil
}

const (
	// lightRays is the size to which double description may grow on a facet without symmetry.
	lightRays = 10_000
	// polishedClasses is the number of classes that get the whole search for a sparse form. Nobody reads more.
	polishedClasses = 1000
)

// form is how a class is shown.
type form struct {
	function     vector // in the polytope's own variables
	zeros        bitset // of that member
	family, name string
	implied      bool
}

// enumeration is one run of [Polytope.Facets] or [Hull.Facets], on a chart of full dimension.
type enumeration struct {
	settings      Settings
	threads, rays int
	root          *adjacency
	// first, if not nil, is a facet to start from.
	first vector
	// present returns the form of a class, with less effort unless thorough. Calls may overlap.
	present func(ctx context.Context, c *facetClass, thorough bool) (form, error)
	interim func() Interim

	facets, shot int
	complete     bool

	nextKeep time.Time
	kept     int  // the classes at the last interim result
	restored bool // whether all of the checkpoint has been read, so that it may be replaced
}

func newEnumeration(settings Settings, points []point, width int, group *chain) *enumeration {
	e := &enumeration{settings: settings, threads: cmp.Or(settings.Threads, runtime.GOMAXPROCS(0)), rays: cmp.Or(settings.rays, lightRays)}
	e.root = e.newAdjacency(points, width, group)
	return e
}

// run finds the classes. Whatever it returns, those of the root are true classes of facets.
func (e *enumeration) run(ctx context.Context) (err error) {
	e.nextKeep = time.Now().Add(time.Second)
	switch {
	case e.root.width == 1: // A single point has no facets.
	case e.settings.Sample > 0:
		return e.sample(ctx)
	case e.settings.Plain:
		err = e.describeWhole(ctx)
	default:
		err = e.decompose(ctx)
	}
	e.complete = err == nil
	return err
}

func (e *enumeration) decompose(ctx context.Context) error {
	a := e.root
	if err := e.restore(ctx); err != nil {
		return err
	}
	err := e.keep(true) // A file that cannot be written should show now, and not after the work.
	if err == nil && e.first != nil {
		zeros, _ := tightPoints(e.first, a.points)
		err = a.record(ctx, 1, func(int) (vector, bitset) { return e.first, zeros })
	}
	for err == nil && !a.done() {
		if err = a.step(ctx); err == nil {
			err = e.keep(false)
		}
	}
	return cmp.Or(e.keep(true), err)
}

func (e *enumeration) describeWhole(ctx context.Context) error {
	a := e.root
	c, err := e.describe(ctx, a.points, a.width, math.MaxInt, 0)
	if err != nil {
		return err
	}
	err = a.record(ctx, len(c.rays), func(ray int) (vector, bitset) { return c.rays[ray], c.zerosOf(ray) })
	if err == nil && e.facets != len(c.rays) {
		return fmt.Errorf("internal error: %d facets have orbits of %d in all", len(c.rays), e.facets)
	}
	return err
}

// sample shoots rays from the centroid. Their directions are normal with the covariance of the points, so
// the share of a class does not depend on the coordinates, and all its members are equally likely.
func (e *enumeration) sample(ctx context.Context) error {
	a := e.root
	list := newPointList(a.points, a.width)
	classes := map[string]*facetClass{}
	for e.shot < e.settings.Sample {
		hit := make([]*facetClass, min(16*e.threads, e.settings.Sample-e.shot))
		err := e.each(ctx, len(hit), func(_, i int) (err error) {
			random := rand.New(rand.NewPCG(e.settings.Seed, scramble(uint64(e.shot+i))))
			for range 8 { // Rounding may spoil a ray.
				if f, zeros := list.shoot(ctx, list.randomDirection(random)); f != nil {
					hit[i], err = a.classOf(ctx, f, zeros)
					return err
				}
			}
			return cmp.Or(ctx.Err(), errors.New("the points are too badly scaled for shooting rays; list all facets instead"))
		})
		if err == nil {
			err = a.admit(ctx, hit)
		}
		if err != nil {
			return err
		}
		for _, c := range hit {
			classes[c.key] = cmp.Or(classes[c.key], c)
			classes[c.key].hits++
		}
		e.shot += len(hit)
		e.report(0, 0, 0)
		if err := e.keep(false); err != nil {
			return err
		}
	}
	return nil
}

// each shares out n passes among the threads, of which 0 is the caller's, and returns the first error.
func (e *enumeration) each(ctx context.Context, n int, pass func(thread, i int) error) error {
	errs := make([]error, n)
	parallel.For(ctx, e.threads, n, func(thread, i int) { errs[i] = pass(thread, i) })
	return cmp.Or(ctx.Err(), cmp.Or(errs...))
}

// measure gives new classes of the whole polytope their sizes and forms.
func (e *enumeration) measure(ctx context.Context, fresh []*facetClass) error {
	const most = math.MaxInt / maxClasses
	err := e.each(ctx, len(fresh), func(_, i int) error {
		c := fresh[i]
		size, err := e.root.group.orbitSize(ctx, c.zeros)
		if err != nil {
			return err
		}
		if !size.IsInt64() || size.Int64() > most {
			return tooLarge("one of its classes has %v facets, and the limit is %d", size, most)
		}
		c.size = int(size.Int64())
		c.form, err = e.present(ctx, c, len(e.root.classes)+i < polishedClasses)
		return err
	})
	for i := 0; err == nil && i < len(fresh); i++ {
		e.facets += fresh[i].size
	}
	return err
}

func (e *enumeration) report(added, points, rays int) {
	if a := e.root; e.settings.Progress != nil {
		finished := len(a.classes) - len(a.open) - len(a.spared)
		e.settings.Progress(Progress{e.facets, len(a.classes), finished, added, points, rays, e.shot})
	}
}

// keep hands out the classes so far and writes the checkpoint, if that is due. It takes a tenth of the
// time at most. With checkpointOnly it writes the checkpoint at once.
func (e *enumeration) keep(checkpointOnly bool) error {
	start := time.Now()
	if !checkpointOnly && start.Before(e.nextKeep) {
		return nil
	}
	defer func() { e.nextKeep = time.Now().Add(max(time.Second, 10*time.Since(start))) }()
	if e.restored {
		if err := e.save(); err != nil {
			return err
		}
	}
	if checkpointOnly || e.settings.Interim == nil || e.kept == len(e.root.classes) {
		return nil
	}
	e.kept = len(e.root.classes)
	return e.settings.Interim(e.interim())
}

// sorted returns the classes with most hits first, then those with most points.
func (e *enumeration) sorted() []*facetClass {
	return slices.SortedStableFunc(slices.Values(e.root.classes), func(a, b *facetClass) int {
		return cmp.Or(b.hits-a.hits, b.points-a.points, a.size-b.size)
	})
}

// keepsResult reports whether a run that ended with err has a result to return.
func (e *enumeration) keepsResult(err error) bool { return err == nil || len(e.root.classes) > 0 }

// countsText says how many facets there are, or that only some are known.
func countsText(dimension, facets, classes, rays int, partial bool) string {
	counts := input.Count(facets, "facet") + " in " + input.Count(classes, "class")
	switch {
	case rays > 0:
		counts = fmt.Sprintf("a partial list from %s: at least %s", input.Count(rays, "random ray"), counts)
	case partial:
		counts = "a partial list: at least " + counts
	}
	return fmt.Sprintf("dimension %d, %s", dimension, counts)
}

// classText describes a class in a comment.
func classText(size int, kind string, hits int) string {
	text := input.Count(size, "facet")
	if kind != "" {
		text += ", " + kind
	}
	if hits > 0 {
		text += ", hit by " + input.Count(hits, "ray")
	}
	return text
}
