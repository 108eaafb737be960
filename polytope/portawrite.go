package polytope

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// WritePOI writes the vectors (y, z) of all assignments, in lexicographic order, in PORTA's .poi format.
func (p *Polytope) WritePOI(ctx context.Context, w io.Writer) error {
	if p.points() > maxCheckPoints || p.points() > maxFileEntries/p.Variables() {
		return tooLarge("its points pass the limit of %d rows, or %d rows times variables", maxCheckPoints, maxFileEntries)
	}
	out := &printer{w: w}
	out.printf("DIM = %d\n\n%s\n", p.Variables(), pointSection)
	for a := range p.assignments() {
		if err := cmp.Or(ctx.Err(), out.err); err != nil {
			return err
		}
		out.printf("%s\n", p.portaPoint(a))
	}
	out.printf("END\n")
	return out.err
}

func (p *Polytope) portaPoint(a model.Assignment) string {
	coordinates := make([]int, p.width)
	for _, e := range p.appendPoint(nil, a) {
		coordinates[e.index] = 1
	}
	return joinNumbers(coordinates[1:], 0, " ")
}

// WriteIEQ writes the model's equations and the inequalities, which must all be on p, in PORTA's .ieq format.
func (p *Polytope) WriteIEQ(w io.Writer, inequalities iter.Seq[*Inequality]) error {
	return p.writeIEQ(w, "", inequalities)
}

// WriteIEQ writes the model's equations and every facet in PORTA's .ieq format. Of a partial list it writes
// one member of each class, under a comment that says so.
func (d *Description) WriteIEQ(w io.Writer) error {
	return d.Polytope.writeIEQ(w, partialComment(d.Partial, d.counts()), func(yield func(*Inequality) bool) {
		for _, c := range d.Classes {
			for q := range c.Members() {
				if !yield(q) {
					return
				}
				if d.Partial {
					break
				}
			}
		}
	})
}

// partialComment returns the text that marks a .ieq file as partial, if it is.
func partialComment(partial bool, counts string) string {
	if !partial {
		return ""
	}
	return "This has one facet of each class; " + counts + "\n"
}

func (p *Polytope) writeIEQ(w io.Writer, comment string, inequalities iter.Seq[*Inequality]) error {
	out := &printer{w: w}
	out.openIEQ(p.Variables(), comment, p.portaPoint(make(model.Assignment, len(p.sizes))))
	spanned := newKernel(p.width)
	for _, equation := range p.equations() {
		if spanned.add(equation) != nil {
			out.printf("%s\n", spellPorta(equation.dense(p.width).negated(), "=="))
		}
	}
	for q := range inequalities {
		if !p.same(q.on) {
			return input.Usagef("a PORTA file holds one polytope, and these are two: %v, and %v", p, q.on)
		}
		if out.printf("%s\n", spellPorta(q.slack, "<=")); out.err != nil {
			break
		}
	}
	out.printf("END\n")
	return out.err
}

// openIEQ writes the head of a .ieq file. PORTA needs a valid point to turn it back into points.
func (p *printer) openIEQ(variables int, comment, valid string) {
	p.openPorta(variables, comment)
	p.printf("VALID\n%s\n\n%s\n", valid, inequalitySection)
}

func (p *printer) openPorta(variables int, comment string) {
	if p.printf("DIM = %d\n\n", variables); comment != "" {
		p.printf("COMMENT\n%s\n", comment)
	}
}

// spellPorta writes f ≥ 0, or f = 0, with the negated variables on the left as PORTA does.
func spellPorta(f vector, relation string) string {
	var text strings.Builder
	for _, e := range f[1:].sparse() {
		sign, size := "-", e.value.abs().String()
		if e.value.sign() < 0 {
			sign = "+"
		}
		if size == "1" {
			size = ""
		}
		fmt.Fprintf(&text, "%s%sx%d ", sign, size, e.index+1)
	}
	return fmt.Sprint(cmp.Or(text.String(), "0x1 "), relation, " ", f[0].String())
}
