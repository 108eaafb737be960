package format

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// decimal is the exact number digits / 10^places, with as few places as it needs.
type decimal struct {
	digits int64
	places int
}

// parseDecimal reads a number such as "-12", "0.25" or "2.1e-06". Its error continues "the cost …".
func parseDecimal(word string) (decimal, error) {
	mantissa, power, scientific := strings.Cut(strings.ToLower(word), "e")
	negative := strings.HasPrefix(mantissa, "-")
	if negative || strings.HasPrefix(mantissa, "+") {
		mantissa = mantissa[1:]
	}
	whole, fraction, _ := strings.Cut(mantissa, ".")
	all := whole + fraction
	exponent, err := strconv.ParseInt(power, 10, 16)
	if all == "" || strings.Trim(all, "0123456789") != "" || scientific && err != nil {
		return decimal{}, fmt.Errorf("must be a number, and is %s", input.Quote(word))
	}
	significant := strings.TrimRight(all, "0")
	if significant == "" {
		return decimal{}, nil
	}
	places := len(fraction) - (len(all) - len(significant)) - int(exponent)
	digits, err := strconv.ParseInt(significant+strings.Repeat("0", max(-places, 0)), 10, 64)
	if err != nil || places > maxDecimals {
		return decimal{}, fmt.Errorf("%s overflows: a number may have 18 digits and %d decimal places", input.Quote(word), maxDecimals)
	}
	if negative {
		digits = -digits
	}
	return decimal{digits, max(places, 0)}, nil
}

func takeDecimal(w *input.Words, what string) decimal {
	d, err := parseDecimal(w.Word(what))
	if err != nil {
		w.Failf("%s %v", what, err)
	}
	return d
}

// scaled returns the number times 10^places, and whether its size is within model.MaxTotal.
// There must be at least d.places places.
func (d decimal) scaled(places int) (model.Cost, bool) {
	n := model.Cost(d.digits)
	for range places - d.places {
		if max(n, -n) > model.MaxTotal {
			return 0, false
		}
		n *= 10
	}
	return n, max(n, -n) <= model.MaxTotal
}

// less compares two numbers from 0 up.
func (d decimal) less(other decimal) bool {
	places := max(d.places, other.places)
	a, aFits := d.scaled(places)
	b, bFits := other.scaled(places)
	return aFits && (!bFits || a < b)
}
