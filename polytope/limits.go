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
	fewPoints         = 64 // with no more than these, any dimension is allowed

	// maxFileEntries limits the rows of a file times its variables, and so the memory to about a gigabyte.
	maxFileEntries = 1 << 26

	// These two bound the memory of an enumeration, and cannot be known beforehand.
	maxRays   = 500_000
	maxFacets = 5_000_000
)

func tooLarge(format string, args ...any) error {
	return input.Usagef("%w: "+format, append([]any{ErrTooLarge}, args...)...)
}

func fileTooLarge() error {
	return tooLarge("the file passes the limit of %d rows times variables", maxFileEntries)
}

// checkEnumerable refuses to list the facets of a polytope past the limits.
func checkEnumerable(points, dimension int) error {
	switch {
	case points > maxFacetPoints:
		return tooLarge("it has more than %d points, the limit for listing facets", maxFacetPoints)
	case points > fewPoints && dimension > maxFacetDimension:
		return tooLarge("it has %d points, and past %d the limit for listing facets is dimension %d", points, fewPoints, maxFacetDimension)
	}
	return nil
}
