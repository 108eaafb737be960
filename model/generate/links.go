package generate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// LinkSettings describe a radio link network. A zero field takes its default.
type LinkSettings struct {
	// Links is the number of links, which come in duplex pairs. The default is 200.
	Links int
	// Frequencies is the even number of frequencies that each link may use. The default is 44.
	Frequencies int
	// SiteSize is the mean number of links that leave one site. The default is 4.
	SiteSize int
	// Objective defaults to interference, with soft separations. Under any other they are hard, and
	// chosen so that a hidden plan meets them all.
	Objective model.Objective
	Seed      uint64
}

const (
	maxLinks       = 200_000
	maxFrequencies = 200
	maxSiteSize    = 16

	// The spectrum is blocks of 11 frequencies 14 apart, each with a twin block 238 higher.
	duplexDistance = 238
	blockSize      = 11
	spacing        = 14
	blockStride    = 398
	firstFrequency = 16
)

// linkGenerator numbers the links so that i^1 is the other direction of link i.
type linkGenerator struct {
	random  *rand.Rand
	network model.Network
	// leaving lists the links that are sent from each site; the sites fill a square row by row.
	leaving [][]int
	width   int
	hidden  []int // a frequency for each link, if the separations are hard
	joined  map[[2]int]bool
}

func newRandom(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// Links returns a network with the structure of the CELAR instances: duplex pairs exactly 238 apart, a
// clique of separations at each site, a few more between neighbouring sites, a handful of distances, and
// the penalties 1000, 100, 10 and 1. It takes time linear in the number of links.
func Links(settings LinkSettings) (*model.Instance, error) {
	s := settings.withDefaults()
	if err := s.check(); err != nil {
		return nil, err
	}
	sites := max(s.Links/s.SiteSize, 2)
	g := &linkGenerator{
		random: newRandom(s.Seed), leaving: make([][]int, sites), width: int(math.Ceil(math.Sqrt(float64(sites)))),
		joined: map[[2]int]bool{},
	}
	g.addPairs(s)
	for site := range g.leaving {
		g.addSeparations(site)
	}
	return &model.Instance{Name: fmt.Sprintf("links%d-seed%d", s.Links, s.Seed), Network: &g.network, Objective: s.Objective}, nil
}

func (s LinkSettings) withDefaults() LinkSettings {
	return LinkSettings{cmp.Or(s.Links, 200), cmp.Or(s.Frequencies, 44), cmp.Or(s.SiteSize, 4), cmp.Or(s.Objective, model.Interference), s.Seed}
}

func (s LinkSettings) check() error {
	switch {
	case s.Links < 2 || s.Links > maxLinks || s.Links%2 != 0:
		return input.Usagef("the number of links must be even and from 2 to %d, and is %d", maxLinks, s.Links)
	case s.Frequencies < 2 || s.Frequencies > maxFrequencies || s.Frequencies%2 != 0:
		return input.Usagef("the number of frequencies must be even and from 2 to %d, and is %d", maxFrequencies, s.Frequencies)
	case s.SiteSize < 1 || s.SiteSize > maxSiteSize:
		return input.Usagef("the site size must be from 1 to %d, and is %d", maxSiteSize, s.SiteSize)
	case !slices.Contains([]model.Objective{model.Interference, model.Order, model.Span, model.MaxFrequency, model.Blocking}, s.Objective):
		return input.Usagef("unknown objective %q", s.Objective)
	}
	return nil
}

// lowerFrequency returns the lower one of the k-th duplex pair of frequencies.
func lowerFrequency(k int) int { return firstFrequency + k/blockSize*blockStride + k%blockSize*spacing }

func (g *linkGenerator) addPairs(s LinkSettings) {
	var frequencies []int
	for k := range s.Frequencies / 2 {
		frequencies = append(frequencies, lowerFrequency(k), lowerFrequency(k)+duplexDistance)
	}
	slices.Sort(frequencies)
	duplex := model.Exactly(duplexDistance, model.Forbidden)
	for link := 0; link < s.Links; link += 2 {
		site := link * len(g.leaving) / s.Links
		for direction, from := range []int{site, g.neighbour(site)} {
			g.leaving[from] = append(g.leaving[from], link+direction)
			t := model.Transmitter{ID: strconv.Itoa(link + direction + 1), Demand: 1, Channels: frequencies}
			g.network.Transmitters = append(g.network.Transmitters, t)
		}
		g.network.Constraints = append(g.network.Constraints, model.Constraint{From: link, To: link + 1, Rule: duplex})
		if s.Objective != model.Interference {
			low, up := lowerFrequency(g.random.IntN(s.Frequencies/2)), g.random.IntN(2)
			g.hidden = append(g.hidden, low+up*duplexDistance, low+(1-up)*duplexDistance)
		}
	}
}

// neighbour returns one of the up to eight sites round a site.
func (g *linkGenerator) neighbour(site int) int {
	for {
		column, row := site%g.width+g.random.IntN(3)-1, site/g.width+g.random.IntN(3)-1
		if other := row*g.width + column; min(column, row) >= 0 && column < g.width && other < len(g.leaving) && other != site {
			return other
		}
	}
}

func (g *linkGenerator) addSeparations(site int) {
	for k, a := range g.leaving[site] {
		for _, b := range g.leaving[site][:k] {
			// A sender drowns a receiver beside it, and disturbs another sender less.
			g.separate(a, b^1, []int{43, 57, 85}, []model.Cost{1000, 100})
			g.separate(a^1, b, []int{43, 57, 85}, []model.Cost{1000, 100})
			g.separate(a, b, []int{15, 29}, []model.Cost{100, 10})
		}
		if far := g.leaving[g.neighbour(site)]; len(far) > 0 {
			g.separate(a, far[g.random.IntN(len(far))]^1, []int{1, 15, 29}, []model.Cost{10, 1})
		}
	}
}

// separate adds a separation with one of the rising distances and one of the costs.
func (g *linkGenerator) separate(a, b int, distances []int, costs []model.Cost) {
	a, b = min(a, b), max(a, b)
	if a/2 == b/2 || g.joined[[2]int{a, b}] {
		return
	}
	g.joined[[2]int{a, b}] = true
	choice, cost := g.random.IntN(len(distances)), costs[g.random.IntN(len(costs))]
	if g.hidden != nil {
		cost = model.Forbidden
		for choice >= 0 && distances[choice] > max(g.hidden[a]-g.hidden[b], g.hidden[b]-g.hidden[a]) {
			choice--
		}
	}
	if choice >= 0 {
		g.network.Constraints = append(g.network.Constraints, model.Constraint{From: a, To: b, Rule: model.Apart(distances[choice], cost)})
	}
}
