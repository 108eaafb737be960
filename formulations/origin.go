package formulations

import (
	"fmt"

	"github.com/freqcut/freqcut/model"
)

// Origin says where a problem lies within the PCSP of an instance, so that its vertices and values can be shown
// under the instance's own names. Under the zero value they are shown by their numbers.
type Origin struct {
	Encoding *model.Encoding

	// vertices and values have the encoding's numbers. Each is nil if they are the problem's own.
	vertices []int
	values   [][]int
}

// Restrict returns the origin of a smaller problem, whose vertex v is vertices[v] of this one, and whose value d
// of v is values[v][d]. Nil stands for all vertices, or all values.
func (o Origin) Restrict(vertices []int, values [][]int) Origin {
	part := Origin{Encoding: o.Encoding}
	if vertices == nil && values == nil {
		return o
	}
	for v := range max(len(vertices), len(values)) {
		outer := v
		if vertices != nil {
			outer = vertices[v]
		}
		part.vertices = append(part.vertices, o.vertex(outer))
		switch {
		case values != nil:
			kept := make([]int, len(values[v]))
			for i, d := range values[v] {
				kept[i] = o.value(outer, d)
			}
			part.values = append(part.values, kept)
		case o.values != nil:
			part.values = append(part.values, o.values[outer])
		}
	}
	return part
}

func (o Origin) vertex(v int) int {
	if o.vertices == nil {
		return v
	}
	return o.vertices[v]
}

func (o Origin) value(v, d int) int {
	if o.values == nil {
		return d
	}
	return o.values[v][d]
}

func (o Origin) vertexName(v int) string {
	if o.Encoding == nil {
		return fmt.Sprint("v", o.vertex(v))
	}
	return o.Encoding.VertexName(o.vertex(v))
}

func (o Origin) valueName(v, d int) string {
	if o.Encoding == nil {
		return fmt.Sprint(o.value(v, d))
	}
	return o.Encoding.ValueName(o.vertex(v), o.value(v, d))
}

// choice names a value of a vertex as it stands in y(v,d) and z(u,a,v,b).
func (o Origin) choice(v, d int) string { return o.vertexName(v) + "," + o.valueName(v, d) }

// FractionalVertex is a vertex that a point spreads over several values.
type FractionalVertex struct {
	Name string
	// Entries has the transmitters or variables that the vertex decides.
	Entries []int
	// Values names the values with y > 0, and Y has their y.
	Values []string
	Y      []float64
}

// fractional returns the fractional vertices of a point, or nil without an encoding.
func (o Origin) fractional(y [][]float64) []FractionalVertex {
	if o.Encoding == nil {
		return nil
	}
	var vertices []FractionalVertex
	for v := range y {
		var f FractionalVertex
		for d, share := range y[v] {
			if share > wholeTolerance && share < 1-wholeTolerance {
				f.Values, f.Y = append(f.Values, o.valueName(v, d)), append(f.Y, share)
			}
		}
		if len(f.Y) > 1 {
			f.Name, f.Entries = o.vertexName(v), o.Encoding.Entries(o.vertex(v))
			vertices = append(vertices, f)
		}
	}
	return vertices
}
