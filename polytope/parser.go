package polytope

import (
	"math/big"
	"slices"
	"strings"
	"unicode"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/separation"
)

const maxNesting = 16

// parser reads one statement of the text format:
//
//	inequality = [name ":"] sum ("<=" | ">=") sum
//	sum        = [sign] product {sign product}
//	product    = number | [number ["*"]] ("y(" vertex "," set ")" | "z(" vertex "," set "," vertex "," set ")" | "(" sum ")")
//	set        = value | name | "{" [range {"," range}] "}"
//	range      = value [".." value]
type parser struct {
	cursor
	on   *Polytope
	sets map[string]separation.Set
	row  []*big.Rat // the left side minus the right
}

func (p *parser) inequality() (*Inequality, error) {
	q := &Inequality{on: p.on}
	if len(p.tokens) > 0 {
		q.Line = p.tokens[0].line
	}
	if name, found := strings.CutSuffix(p.peek(), ":"); found && name != "" {
		q.Name = name
		p.take()
	}
	p.row = make([]*big.Rat, p.on.width)
	p.sum(big.NewRat(1, 1), 0)
	sense := relation(p.peek())
	if sense == 0 {
		p.unexpected(`"+", "-", "<=" or ">="`)
	}
	p.take()
	p.sum(big.NewRat(-1, 1), 0)
	if p.expectEnd(); p.err != nil {
		return nil, p.err
	}
	if q.slack = clearDenominators(p.row); sense < 0 {
		q.slack = q.slack.negated()
	}
	return q, nil
}

// sum adds factor times a sum to the row.
func (p *parser) sum(factor *big.Rat, depth int) {
	for more := true; more; more = p.atSign() {
		sign := p.sign()
		p.product(sign.Mul(sign, factor), depth)
	}
}

func (p *parser) product(factor *big.Rat, depth int) {
	if p.atNumber() {
		factor.Mul(factor, p.fraction())
		if !p.accept("*") && !slices.Contains([]string{"y", "z", "("}, strings.ToLower(p.peek())) {
			accumulate(p.row, 0, factor)
			return
		}
	}
	switch strings.ToLower(p.peek()) {
	case "y", "z":
		p.variable(factor)
	case "(":
		if p.take(); depth == maxNesting {
			p.failf("brackets are nested more than %d deep", maxNesting)
			return
		}
		p.sum(factor, depth+1)
		p.expect(")")
	default:
		p.unexpected("a number, y(...) or z(...)")
	}
}

func (p *parser) variable(factor *big.Rat) {
	t := separation.Term{V: -1}
	isZ := strings.EqualFold(p.take(), "z")
	p.expect("(")
	t.U, t.A = p.vertexAndSet()
	if isZ {
		p.expect(",")
		t.V, t.B = p.vertexAndSet()
	}
	p.expect(")")
	variables, err := p.on.variablesOf(t, 1)
	if err != nil {
		p.failf("%w", err)
	}
	for _, j := range variables {
		accumulate(p.row, j, factor)
	}
}

func (p *parser) vertexAndSet() (int, separation.Set) {
	v := p.index("vertex", "v", len(p.on.sizes))
	p.expect(",")
	if p.accept("D") {
		return v, lists.UpTo(p.on.sizes[v])
	}
	return v, p.set()
}

func (p *parser) set() separation.Set {
	if p.atName() {
		name := p.take()
		values, found := p.sets[name]
		if !found {
			p.failf(`the set %s is not defined: put a line such as "set A = {1,2}" before its use`, input.Quote(name))
		}
		return values
	}
	if !p.accept("{") {
		return separation.Set{p.value()}
	}
	var values separation.Set
	for more := p.peek() != "}"; more; more = p.accept(",") {
		first := p.value()
		last := first
		if p.accept("..") {
			last = p.value()
		}
		if last < first {
			p.failf("the range %d..%d is empty", first+1, last+1)
		}
		for d := first; d <= last && p.err == nil; d++ {
			if slices.Contains(values, d) {
				p.failf("a set has the value %d twice", d+1)
			}
			values = append(values, d)
		}
	}
	p.expect("}")
	return values
}

func (p *parser) value() int { return p.index("value", "", maxVariables) }

func (p *parser) atName() bool { return strings.IndexFunc(p.peek(), unicode.IsLetter) == 0 }

// defineSet reads "A = {1,2}".
func (p *parser) defineSet() error {
	if !p.atName() || p.peek() == "D" {
		p.unexpected("the name of a set, other than D, which is the whole domain")
	}
	name := p.take()
	p.expect("=")
	p.sets[name] = p.set()
	p.expectEnd()
	return p.err
}
