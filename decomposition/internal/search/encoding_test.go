package search

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/wire"
	"github.com/freqcut/freqcut/model"
)

// A new field in one of these must be stored, in a new version, or be safe to lose.
func TestTheStoredTypesHaveNoNewFields(t *testing.T) {
	for typ, fields := range map[reflect.Type]int{
		reflect.TypeFor[Snapshot](): 9, reflect.TypeFor[Group](): 5, reflect.TypeFor[Doll](): 5, reflect.TypeFor[Fact](): 2,
		reflect.TypeFor[Subproblem](): 3, reflect.TypeFor[Marks](): 2,
	} {
		require.Equal(t, fields, typ.NumField(), typ)
	}
}

func TestSnapshotsComeBackAsTheyWere(t *testing.T) {
	open := []Subproblem{{Bound: 1 << 62, Restrictions: []Restriction{{Vertex: 2, Values: []int{0, 3}}}}, {Bound: 4}}
	search := &Snapshot{
		Cutoff: model.Forbidden, Best: model.Assignment{1, 0}, Open: open, Allowed: [][]int{{0}, {1, 2}}, Ceiling: 9, Conflicts: []int64{5, 6},
		Orders: []Order{{Values: []int{2, 1}, Heights: []float32{0, 0.1}}},
		Groups: []Group{{Vertices: []int{0}, Parent: -1}, {
			Vertices: []int{1}, Separator: []int{0}, Facts: []Fact{{Values: []int{0}, Bound: 3}},
			Doll: &Doll{Scale: 8, Shifts: [][]int64{{-1, 2}}, Bound: -7, Upper: 11, Open: open[1:]},
		}},
	}
	other := *search
	other.Open = open[:1]
	marked := &Snapshot{Open: []Subproblem{{Bound: 4, Number: 7}}, Marks: &Marks{Root: 1 << 31, LastNumber: 7}}
	snaps := []*Snapshot{search, &other, marked, {Cutoff: 1}}
	for _, archives := range [][2]*Archive{{}, {{}, {}}} {
		w := &wire.Writer{}
		wire.WriteList(w, snaps, func(s *Snapshot) { archives[0].Write(w, s) })
		r := wire.NewReader(w.Data)
		require.Equal(t, snaps, wire.ReadList(r, func() *Snapshot { return archives[1].Read(r) }))
		require.NoError(t, r.Finish())
	}
}
