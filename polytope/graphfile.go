package polytope

import (
	"errors"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/lists"
)

// ReadGraphFile reads a graph in the PACE .gr or DIMACS format, or a list of edges. A list has two vertex
// numbers a line, or one for a vertex without edges, and its numbers run from 0 or 1 without gaps.
func ReadGraphFile(path string) (Graph, error) {
	file, err := input.Open(path)
	if err != nil {
		return Graph{}, err
	}
	return parseGraphFile(file)
}

func parseGraphFile(file *input.File) (Graph, error) {
	var list edgeList
	var header []int // the numbers of vertices and edges, if the file states them
	for number, line := range file.Lines() {
		line, _, _ = strings.Cut(line, "#")
		words := splitList(line)
		var err error
		switch {
		case len(words) == 0 || words[0] == "c" || words[0][0] == '%':
		case words[0] == "p" && header == nil && list.vertices == nil:
			header, err = list.addHeader(words)
		default:
			err = list.addLine(words, header)
		}
		if err != nil {
			return Graph{}, file.Errorf(number, "%w", err)
		}
	}
	if header != nil && header[1] != len(list.edges) {
		return Graph{}, file.Errorf(file.LastLine(), "the p line announces %d edges, but the file has %d", header[1], len(list.edges))
	}
	g, err := list.graph()
	if err != nil {
		return Graph{}, file.Errorf(0, "%w", err)
	}
	return g, nil
}

// edgeList collects a graph in the vertex numbers that the user wrote.
type edgeList struct {
	vertices []int
	edges    [][2]int
}

func (l *edgeList) addHeader(words []string) ([]int, error) {
	counts, ok := parseNumbers(words[min(2, len(words)):])
	switch {
	case !ok || len(counts) != 2:
		return nil, errors.New(`expected "p tw VERTICES EDGES"`)
	case counts[0] > maxVertices:
		return nil, tooManyVertices()
	}
	l.vertices = lists.UpTo(counts[0] + 1)[1:]
	return counts, nil
}

func (l *edgeList) addLine(words []string, header []int) error {
	if header != nil && words[0] == "e" {
		words = words[1:]
	}
	ends, ok := parseNumbers(words)
	switch {
	case !ok || len(ends) > 2 || len(ends) < 2 && header != nil:
		return input.Usagef("expected the two vertex numbers of an edge, found %s", input.Quote(strings.Join(words, " ")))
	case header != nil && (slices.Min(ends) < 1 || slices.Max(ends) > header[0]):
		return input.Usagef("the p line allows the vertices 1 to %d, not the edge %d %d", header[0], ends[0], ends[1])
	}
	return l.add(ends)
}

// add adds a vertex or an edge.
func (l *edgeList) add(ends []int) error {
	for _, v := range ends {
		if !slices.Contains(l.vertices, v) {
			l.vertices = append(l.vertices, v)
		}
	}
	switch {
	case len(l.vertices) > maxVertices:
		return tooManyVertices()
	case len(ends) == 2 && ends[0] == ends[1]:
		return input.Usagef("an edge joins vertex %d to itself", ends[0])
	case len(ends) == 2:
		l.edges = append(l.edges, [2]int(ends))
	}
	return nil
}

func (l *edgeList) graph() (Graph, error) {
	slices.Sort(l.vertices)
	base := 1
	if slices.Contains(l.vertices, 0) {
		base = 0
	}
	for i, v := range l.vertices {
		if v != base+i {
			return Graph{}, input.Usagef("vertex %d is missing: number the vertices without gaps, and write one that has no edges alone", base+i)
		}
	}
	g := Graph{Vertices: len(l.vertices)}
	for _, e := range l.edges {
		g.Edges = append(g.Edges, [2]int{e[0] - base, e[1] - base})
	}
	return g.normalised()
}
