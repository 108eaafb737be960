package decomposition

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/treewidth"
)

// Limits on the sizes that a PACE file may announce.
const (
	maxPACEVertices = 5_000_000
	maxPACEEdges    = 100_000_000
)

// paceLines yields the words of each line that is not a comment.
func paceLines(f *input.File) iter.Seq[*input.Words] {
	return func(yield func(*input.Words) bool) {
		for number, line := range f.Lines() {
			if !strings.HasPrefix(strings.ToLower(strings.TrimSpace(line)), "c") && !yield(f.LineWords(number, line)) {
				return
			}
		}
	}
}

// ReadGraph reads a graph in the PACE format .gr. Vertex 1 of the file becomes vertex 0. The name is for
// messages.
func ReadGraph(r io.Reader, name string) (*Graph, error) {
	f, err := input.Read(r, name)
	if err != nil {
		return nil, err
	}
	n, m := -1, 0
	var edges [][2]int
	for w := range paceLines(f) {
		what := "the edge"
		switch {
		case n < 0:
			w.Expect("p")
			w.Expect("tw")
			n, m = w.Int("the number of vertices", 0, maxPACEVertices), w.Int("the number of edges", 0, maxPACEEdges)
			what = "the header"
		case len(edges) == m:
			w.Failf("more than the %d edges that the header announces", m)
		default:
			edges = append(edges, [2]int{w.Int("a vertex", 1, n) - 1, w.Int("a vertex", 1, n) - 1})
		}
		if err := w.End(what); err != nil {
			return nil, err
		}
	}
	if n < 0 {
		return nil, f.Errorf(f.LastLine(), `there is no header "p tw VERTICES EDGES"`)
	}
	if len(edges) < m {
		return nil, f.Errorf(f.LastLine(), "the file ends after %d of %d edges", len(edges), m)
	}
	return NewGraph(n, edges)
}

// WriteGraph writes a graph in the PACE format .gr.
func WriteGraph(w io.Writer, g *Graph) error {
	ends := 0
	for _, neighbours := range g.adjacent {
		ends += len(neighbours)
	}
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "p tw %d %d\n", g.Len(), ends/2)
	for u, neighbours := range g.adjacent {
		for _, v := range neighbours {
			if u < v {
				fmt.Fprintln(out, u+1, v+1)
			}
		}
	}
	return out.Flush()
}

// ReadTree reads a tree decomposition of g in the PACE format .td, and checks that it is one. The file's
// first bag becomes the root. The name is for messages.
func ReadTree(r io.Reader, name string, g *Graph) (*Tree, error) {
	f, err := input.Read(r, name)
	if err != nil {
		return nil, err
	}
	td := tdFile{vertices: g.Len(), count: -1, bags: map[int][]int{}}
	for w := range paceLines(f) {
		if err := td.readLine(w); err != nil {
			return nil, err
		}
	}
	if td.count < 0 {
		return nil, f.Errorf(f.LastLine(), `there is no header "s td BAGS LARGEST VERTICES"`)
	}
	if len(td.bags) < td.count {
		return nil, f.Errorf(f.LastLine(), "the file ends after %d of %d bags", len(td.bags), td.count)
	}
	bags := make([][]int, max(td.count, 1)) // A graph without vertices may have no bag.
	for i, bag := range td.bags {
		bags[i] = bag
	}
	t, err := treewidth.Link(bags, td.links, 0)
	if err == nil {
		err = t.Validate(g.adjacent, 1)
	}
	if err != nil {
		return nil, input.Wrap(name, err)
	}
	if t.Width()+1 != td.largest {
		return nil, f.Errorf(td.headerLine, "the largest bag has %d vertices, not %d", t.Width()+1, td.largest)
	}
	return (*Tree)(t), nil
}

// tdFile is what has been read of a .td file.
type tdFile struct {
	vertices, count, largest, headerLine int
	bags                                 map[int][]int
	links                                [][2]int
}

func (td *tdFile) readLine(w *input.Words) error {
	switch {
	case td.count < 0:
		w.Expect("s")
		w.Expect("td")
		td.count, td.largest = w.Int("the number of bags", 0, 2*maxPACEVertices), w.Int("the largest bag size", 0, maxPACEVertices)
		if n := w.Int("the number of vertices", 0, maxPACEVertices); n != td.vertices {
			w.Failf("the decomposition is for %d vertices, but the graph has %d", n, td.vertices)
		}
		td.headerLine = w.Line()
		return w.End("the header")
	case w.Accept("b"):
		td.readBag(w)
		return w.Err()
	}
	td.links = append(td.links, [2]int{w.Int("a bag", 1, td.count) - 1, w.Int("a bag", 1, td.count) - 1})
	return w.End("the edge")
}

func (td *tdFile) readBag(w *input.Words) {
	i := w.Int("the bag's number", 1, td.count) - 1
	if _, repeated := td.bags[i]; repeated {
		w.Failf("bag %d is given twice", i+1)
	}
	var bag []int
	for w.More() {
		bag = append(bag, w.Int("a vertex", 1, td.vertices)-1)
	}
	slices.Sort(bag)
	if td.bags[i] = slices.Compact(bag); len(td.bags[i]) < len(bag) {
		w.Failf("bag %d has a vertex twice", i+1)
	}
}

// WriteTree writes a tree decomposition of g in the PACE format .td. It fails if t is not one.
func WriteTree(w io.Writer, t *Tree, g *Graph) error {
	if err := t.Validate(g); err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "s td %d %d %d\n", len(t.Bags), t.Width()+1, g.Len())
	for i, bag := range t.Bags {
		fmt.Fprintf(out, "b %d", i+1)
		for _, v := range bag {
			fmt.Fprintf(out, " %d", v+1)
		}
		fmt.Fprintln(out)
	}
	for i := 1; i < len(t.Bags); i++ {
		fmt.Fprintln(out, t.Parent[i]+1, i+1)
	}
	return out.Flush()
}
