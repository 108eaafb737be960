package formulations

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// Cut is a cut of a [Round], written for people and for other programs.
type Cut struct {
	Family string `json:"family"`
	// Violation is by how much the round's point violates Inequality.
	Violation float64 `json:"violation"`
	// Inequality is in the notation of inequality files, on Graph and Domains, if the cut is a family's. Any other
	// is written as a row of an LP file, in the names of the columns.
	Inequality string `json:"inequality"`
	// Graph and Domains are as the lines "graph" and "domains" of an inequality file. They have only the vertices and
	// edges that the cut uses, and one value for each class of values that it cannot tell apart.
	Graph   string `json:"graph,omitempty"`
	Domains string `json:"domains,omitempty"`
	// Vertices[i] names vertex i + 1 of Graph in the instance, and Values[i][k] the values behind its value k + 1.
	Vertices []string     `json:"vertices,omitempty"`
	Values   [][][]string `json:"values,omitempty"`
	// Again says that the cut was applied before, had left the LP, and has come back from the pool.
	Again bool `json:"again,omitempty"`
}

// writeInequality states an inequality on its own small polytope. By Theorem 3.8, merging the values that it cannot
// tell apart changes neither its validity nor its violation, and it lets enumeration check a cut on any domains.
func writeInequality(q separation.Inequality, p *model.Problem, origin Origin) Cut {
	vertices := q.Vertices()
	cut := Cut{Values: make([][][]string, len(vertices))}
	classes, sizes := make([][]separation.Set, len(vertices)), make([]string, len(vertices))
	for i, v := range vertices {
		classes[i] = alikeValues(q, v, p.Size(v))
		cut.Vertices, sizes[i] = append(cut.Vertices, origin.vertexName(v)), strconv.Itoa(len(classes[i]))
		for _, class := range classes[i] {
			names := make([]string, len(class))
			for k, d := range class {
				names[k] = origin.valueName(v, d)
			}
			cut.Values[i] = append(cut.Values[i], names)
		}
	}
	place := func(v int) int { return slices.Index(vertices, v) }
	end := func(v int, s separation.Set) string {
		return fmt.Sprintf("%d,%s", place(v)+1, writeClasses(classes[place(v)], s))
	}
	var sum linearText
	var edges [][2]int
	for _, t := range q.Terms {
		if t.IsY() {
			sum.add(float64(t.Coef), "y("+end(t.U, t.A)+")")
		} else {
			sum.add(float64(t.Coef), "z("+end(t.U, t.A)+", "+end(t.V, t.B)+")")
			edges = append(edges, [2]int{place(min(t.U, t.V)), place(max(t.U, t.V))})
		}
	}
	cut.Inequality = fmt.Sprint(sum.text(), " >= ", q.Lower)
	cut.Graph, cut.Domains = writeGraph(len(vertices), edges), strings.Join(sizes, ",")
	return cut
}

// alikeValues returns the classes of the values of v that lie in the same sets of q, those of the first set first.
func alikeValues(q separation.Inequality, v, size int) []separation.Set {
	all := make(separation.Set, size)
	for d := range all {
		all[d] = d
	}
	classes := []separation.Set{all}
	part := func(s separation.Set) {
		var finer []separation.Set
		for _, class := range classes {
			outside := class.Without(s)
			finer = append(finer, class.Without(outside), outside)
		}
		classes = slices.DeleteFunc(finer, func(class separation.Set) bool { return len(class) == 0 })
	}
	for _, t := range q.Terms {
		if t.U == v {
			part(t.A)
		} else if t.V == v {
			part(t.B)
		}
	}
	return classes
}

// writeClasses writes a union of classes as "2" or "{1,3}".
func writeClasses(classes []separation.Set, s separation.Set) string {
	var numbers []string
	for k, class := range classes {
		if s.Has(class[0]) {
			numbers = append(numbers, strconv.Itoa(k+1))
		}
	}
	if len(numbers) == 1 {
		return numbers[0]
	}
	return "{" + strings.Join(numbers, ",") + "}"
}

// writeGraph writes "1-2 2-3 4", where vertex 4 has no edge.
func writeGraph(vertices int, edges [][2]int) string {
	slices.SortFunc(edges, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	var words []string
	joined := make([]bool, vertices)
	for _, e := range slices.Compact(edges) {
		words, joined[e[0]], joined[e[1]] = append(words, fmt.Sprintf("%d-%d", e[0]+1, e[1]+1)), true, true
	}
	for v := range joined {
		if !joined[v] {
			words = append(words, strconv.Itoa(v+1))
		}
	}
	return strings.Join(words, " ")
}

// writeRow writes a row as "3 x - y <= 5".
func writeRow(row lp.Row, columns []string) string {
	var sum linearText
	for _, t := range row.Terms {
		sum.add(t.Coef, columns[t.Var])
	}
	switch {
	case row.Lower == row.Upper:
		return sum.text() + " = " + writeNumber(row.Lower)
	case math.IsInf(row.Upper, 1):
		return sum.text() + " >= " + writeNumber(row.Lower)
	case math.IsInf(row.Lower, -1):
		return sum.text() + " <= " + writeNumber(row.Upper)
	}
	return writeNumber(row.Lower) + " <= " + sum.text() + " <= " + writeNumber(row.Upper)
}

// writeNumber writes all the digits of x, since a cut that is rounded may be invalid.
func writeNumber(x float64) string { return strconv.FormatFloat(x+0, 'f', -1, 64) }

// linearText is a sum of terms that is being written.
type linearText struct{ terms strings.Builder }

func (l *linearText) add(coef float64, variable string) {
	switch {
	case coef < 0 && l.terms.Len() == 0:
		l.terms.WriteString("-")
	case coef < 0:
		l.terms.WriteString(" - ")
	case l.terms.Len() > 0:
		l.terms.WriteString(" + ")
	}
	if size := math.Abs(coef); size != 1 {
		l.terms.WriteString(writeNumber(size) + " ")
	}
	l.terms.WriteString(variable)
}

func (l *linearText) text() string {
	if l.terms.Len() == 0 {
		return "0"
	}
	return l.terms.String()
}
