package main

import (
	"context"

	. "github.com/freqcut/freqcut/separation" //nolint:revive,staticcheck // so that cuts read like the thesis
)

// apex finds triangle inequalities with one value in each set.
type apex struct{}

func (apex) Name() string { return "apex" }

func (apex) Separate(ctx context.Context, p *Point) (cuts []Inequality) {
	for t := range p.Triangles(ctx) {
		for i, u := range t {
			v, w := t[(i+1)%3], t[(i+2)%3]
			for _, a := range p.Support(u) {
				for _, b := range p.Support(v) {
					for _, c := range p.Support(w) {
						A, B, C := Set{a}, Set{b}, Set{c}
						cut := Sum(Y(u, A), Z(v, B, w, C)).Minus(Z(u, A, v, B), Z(u, A, w, C)).AtLeast(0)
						cuts = append(cuts, cut)
					}
				}
			}
		}
	}
	return cuts
}
