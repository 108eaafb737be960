package prooflog

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// Opening is a proof at the moment at which the open nodes of its searches are dealt out.
type Opening struct {
	// Reductions are the steps that leave the components and the Constant.
	Reductions []byte
	Constant   model.Cost
	Components []Component
}

// Component is the search of one part of the problem, without its finish.
type Component struct {
	Steps []byte
	// The steps show that the part costs at least Proved. No feasible assignment of it costs more than Dearest.
	Proved, Dearest model.Cost
	// Top and Scale are those of the last stage.
	Top   model.Cost
	Scale int64
}

// Dive is the proof of one open node of a component's last stage, under one target from start to end.
type Dive struct {
	// It takes Node, and opens so many nodes, numbered from First. A sequel counts on from the numbers that it began
	// with, so other sequels use the same ones.
	Node, First, Opened int
	Target              int64
	Steps               []byte
}

// Sequel is the dives that one search has made from some open nodes, and the sequels that share what it left open.
type Sequel struct {
	Dives   []Dive
	Sequels []*Sequel
	// Bound is what they all prove of those nodes, and is not above the cost that any target stands for.
	Bound model.Cost
}

// Deal returns the steps so far. Each part must have one log, which is not in the middle of a dive.
func (p *Proof) Deal() (*Opening, error) {
	o := &Opening{Reductions: p.Opening.data, Constant: p.Opening.offset}
	for _, part := range p.parts {
		var steps bytes.Buffer
		l := part.logs[0]
		if err := l.writeSteps(&steps); err != nil {
			return nil, err
		}
		o.Components = append(o.Components, Component{steps.Bytes(), l.proved, l.dearest, l.top, l.scale})
	}
	return o, nil
}

// Continue returns a part whose log adds to the dives of a sequel.
func Continue(dives []Dive) *Part {
	return &Part{logs: []*Log{{held: true, dives: slices.Clip(dives)}}}
}

// Sequel returns the log of a part that [Continue] has made.
func (p *Part) Sequel() *Log { return p.logs[0] }

// Discard forgets the steps of a sequel since its last dive.
func (l *Log) Discard() { l.data = l.data[:0] }

// EndDive adds to a sequel a dive whose steps are those since the last.
func (l *Log) EndDive(d Dive) {
	d.Steps = slices.Clone(l.data)
	l.dives = append(l.dives, d)
	l.Discard()
}

// Dives returns those of a sequel.
func (l *Log) Dives() []Dive { return slices.Clip(l.dives) }

// Bound returns what the opening proves with a sequel, or nil, for all open nodes of each component.
func (o *Opening) Bound(sequels []*Sequel) model.Cost {
	bound := o.Constant
	for i, c := range o.Components {
		bound = model.Add(bound, c.finished(sequels[i]).searched())
	}
	return bound
}

// finished returns an empty log with the bound that a component has after a sequel.
func (c Component) finished(s *Sequel) *Log {
	l := &Log{begun: true, proved: c.Proved, dearest: c.Dearest}
	if s != nil {
		l.Proved(min(s.Bound, c.Top))
	}
	return l
}

// Join writes the certificate of a bound that is at most [Opening.Bound]. The plan may be nil.
func (o *Opening) Join(ctx context.Context, w io.Writer, sequels []*Sequel, bound model.Cost, plan model.Plan) error {
	if _, err := io.WriteString(w, header); err != nil {
		return err
	}
	if bound > 0 {
		if _, err := w.Write(o.Reductions); err != nil {
			return err
		}
		for i, c := range o.Components {
			if err := c.join(ctx, w, sequels[i]); err != nil {
				return err
			}
		}
	}
	return ending(bound, plan).writeTo(w)
}

func (c Component) join(ctx context.Context, w io.Writer, s *Sequel) error {
	if _, err := w.Write(c.Steps); err != nil {
		return err
	}
	last := c.finished(s)
	if last.proved > c.Proved {
		if err := writeDives(ctx, w, s.list(nil, nil)); err != nil {
			return err
		}
		last.Raise(0, int64(last.proved-1)*c.Scale+1)
	}
	return last.writeTo(w)
}

// numbering has the certificate's numbers of the nodes that a sequel has opened, which it counts from first.
type numbering struct {
	outer   *numbering
	first   int
	numbers []int
}

// find returns the certificate's number of a node. Those of the opening keep theirs.
func (n *numbering) find(node int) (number int, found bool) {
	for ; n != nil; n = n.outer {
		if at := node - n.first; at >= len(n.numbers) {
			return 0, false
		} else if at >= 0 {
			return n.numbers[at], true
		}
	}
	return node, node >= 0
}

type numberedDive struct {
	*Dive
	*numbering
}

// list appends the dives of a sequel, and then those of its own.
func (s *Sequel) list(dives []numberedDive, numbers *numbering) []numberedDive {
	if len(s.Dives) > 0 {
		numbers = &numbering{outer: numbers, first: s.Dives[0].First}
	}
	for i := range s.Dives {
		dives = append(dives, numberedDive{&s.Dives[i], numbers})
	}
	for _, inner := range s.Sequels {
		dives = inner.list(dives, numbers)
	}
	return dives
}

// writeDives puts the highest targets first. A checker keeps the lowest that it has seen, and under another than
// its own a dive would lose other values. Targets only fall in a sequel, so a dive stays behind those it rests on.
func writeDives(ctx context.Context, w io.Writer, dives []numberedDive) error {
	if len(dives) == 0 {
		return nil
	}
	next, head := dives[0].First, &Log{}
	slices.SortStableFunc(dives, func(a, b numberedDive) int { return cmp.Compare(b.Target, a.Target) })
	for _, d := range dives {
		node, found := d.find(d.Node)
		if !found {
			return errors.New("a part proves a node that was never opened")
		}
		for range d.Opened {
			d.numbers, next = append(d.numbers, next), next+1
		}
		head.Discard()
		head.Dive(0, node, d.Target)
		head.data = append(head.data, d.Steps...)
		if _, err := w.Write(head.data); err != nil || ctx.Err() != nil {
			return cmp.Or(err, ctx.Err())
		}
	}
	return nil
}
