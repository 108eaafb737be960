package polytope

import (
	"io"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func familyNames(t *testing.T, text string) []string {
	t.Helper()
	families, err := ReadFamilies(t.Context(), saved(t, text))
	require.NoError(t, err)
	var names []string
	for _, family := range families {
		names = append(names, family.Name())
	}
	return names
}

func TestFacetsFeedBackAsOneFamilyForEachPattern(t *testing.T) {
	d := facetsOf(t, named(t, "K3", 3))
	require.Equal(t, []string{"cycle-3", "class-4"}, familyNames(t, written(t, d.WriteText)))
	all := written(t, func(w io.Writer) error { return WriteText(w, slices.Values(membersOf(d))) })
	require.Equal(t, []string{"cycle-3.1", "class-4.1"}, familyNames(t, all))
	require.Len(t, familyNames(t, written(t, facetsOf(t, named(t, "K5", 2)).WriteText)), 5)
}

func TestFamiliesAreNamedByLineUnlessImplied(t *testing.T) {
	require.Empty(t, familyNames(t, head+"z(1,1,2,1) >= 0\ny(1,D) >= 1\nz(1,1,2,1) + z(2,1,3,1) <= 2"))
	require.Equal(t, []string{"f:5"}, familyNames(t, head+"y(1,1) >= 0\nz(1,1,3,1) <= z(1,1,2,1) + z(2,{2,3},3,1)"))
}

func TestAnInvalidInequalityIsRefusedWithItsWitness(t *testing.T) {
	for text, cause := range map[string]string{
		"bad: z(1,1,3,1) <= z(1,1,2,1) + z(2,2,3,1)": "bad is not valid: it is violated by y(1,1) = y(2,3) = y(3,1) = 1",
		"y(2,3) <= 0": "violated by y(1,1) = y(2,3) = y(3,1) = 1",
		"0 >= 1":      "not valid",
		"z(1,1,3,1) <= 1000000000000000000000 z(1,1,2,1) + z(2,{2,3},3,1)": "no whole coefficient above",
	} {
		_, err := ReadFamilies(t.Context(), saved(t, head+"y(1,1) >= 0\n"+text))
		requireErrorAt(t, err, 5, cause)
	}
}
