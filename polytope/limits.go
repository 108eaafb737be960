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

	maxFacetPoints    = 1 << 18
	maxFacetDimension = 100

	// A PCSP polytope with more than fewPoints and a higher dimension than wholeListDimension has far too
	// many facets, and is taken only where a part of the list is asked for.
	wholeListDimension = 32
	fewPoints          = 64

	// maxFileEntries limits the rows of a file times its variables, and so the memory to about a gigabyte.
	maxFileEntries = 1 << 26

	// These bound the memory of an enumeration, and cannot be known beforehand.
	maxRays         = 500_000
	maxClasses      = 200_000
	maxGroupEntries = 1 << 27 // numbers in the permutations of a chain, or in the images of one set
	maxPointEntries = 1 << 24 // coordinates other than 0 in the points of a model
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
	case dimension > maxFacetDimension:
		return tooLarge("its dimension passes %d, the limit for listing facets", maxFacetDimension)
	}
	return nil
}
