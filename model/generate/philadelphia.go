package generate

import (
	"math"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// Philadelphia returns one of the minimum span instances "P1" to "P9" of thesis Table 2.2.
func Philadelphia(name string) (*model.Instance, error) {
	original := []int{8, 25, 8, 8, 8, 15, 18, 52, 77, 28, 13, 15, 31, 15, 36, 57, 28, 8, 10, 13, 8}
	second := []int{5, 5, 5, 8, 12, 25, 30, 25, 30, 40, 40, 45, 20, 30, 25, 15, 15, 30, 20, 20, 25}
	uniform := slices.Repeat([]int{20}, len(original))
	wide, narrow := defaultReuse(), []float64{math.Sqrt(7), math.Sqrt(3), 1, 1, 1, 0}
	variant, found := map[string]struct {
		demands []int
		factor  int
		reuse   []float64
	}{
		"P1": {original, 1, wide}, "P2": {original, 1, narrow},
		"P3": {second, 1, wide}, "P4": {second, 1, narrow},
		"P5": {uniform, 1, wide}, "P6": {uniform, 1, narrow},
		"P7": {original, 2, wide}, "P8": {original, 1, []float64{math.Sqrt(12), 2, 1, 1, 1, 0}},
		"P9": {original, 4, wide},
	}[strings.ToUpper(name)]
	if !found {
		return nil, input.Usagef("unknown Philadelphia instance %q: use P1 to P9", name)
	}
	var cells []hexagon
	for row, run := range []struct{ firstHalves, length int }{{3, 5}, {0, 7}, {-1, 6}, {4, 3}} {
		for k := range run.length {
			cells = append(cells, hexagon{run.firstHalves + 2*k, row, variant.factor * variant.demands[len(cells)]})
		}
	}
	return cellular(strings.ToUpper(name), cells, variant.reuse, 0)
}
