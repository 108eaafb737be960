package polytope

import (
	"errors"

	"github.com/freqcut/freqcut/internal/input"
)

// ErrTooLarge is wrapped by the error for a polytope past one of the sizes in the package comment.
var ErrTooLarge = errors.New("the polytope is too large")

const (
	maxVertices  = 32
	maxVariables = 2048

	maxCheckPoints = 1 << 22

	maxFacetPoints    = 1024
	maxFacetDimension = 32

	// These two bound the memory of an enumeration, and cannot be known beforehand.
	maxRays   = 500_000
	maxFacets = 5_000_000
)

func tooLarge(format string, args ...any) error {
	return input.Usagef("%w: "+format, append([]any{ErrTooLarge}, args...)...)
}

// checkEnumerable refuses to list the facets of a polytope past the limits.
func checkEnumerable(points, dimension int) error {
	switch {
	case dimension > maxFacetDimension:
		return tooLarge("its dimension is %d, and the limit for listing facets is %d", dimension, maxFacetDimension)
	case points > maxFacetPoints:
		return tooLarge("it has more than %d points, the limit for listing facets", maxFacetPoints)
	}
	return nil
}
