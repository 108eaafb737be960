package format

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/freqcut/freqcut/internal/input"
)

// span is the whole numbers from low to high.
type span struct{ low, high int }

// spans is a set of whole numbers, in increasing order and with a gap between each two spans.
type spans []span

// parseSpans reads a list such as "1, 4..9, 12-15, 16..156/14" of numbers in [low, high].
func parseSpans(text string, low, high int) (spans, error) {
	var all spans
	for item := range strings.FieldsFuncSeq(plainRanges(text), func(c rune) bool { return c == ',' || c == ';' || unicode.IsSpace(c) }) {
		s, step, ok := parseSpan(item)
		switch {
		case !ok && strings.Contains(strings.ReplaceAll(item, "..", ""), "."):
			return nil, fmt.Errorf("%s is not a whole number or a range of them: %s", input.Quote(item), smallerUnit)
		case !ok:
			return nil, fmt.Errorf("%s is not a whole number or a rising range such as 4..9 or 16..156/14", input.Quote(item))
		case s.low < low || s.high > high:
			return nil, fmt.Errorf("%s is not within %d..%d", input.Quote(item), low, high)
		case step == 1:
			all = append(all, s)
		case len(all)+(s.high-s.low)/step >= input.MaxDomain:
			return nil, fmt.Errorf("the list is longer than the limit of %d", input.MaxDomain)
		default:
			for n := s.low; n <= s.high; n += step {
				all = append(all, span{n, n})
			}
		}
	}
	slices.SortFunc(all, func(a, b span) int { return a.low - b.low })
	merged := all[:0]
	for _, s := range all {
		if last := len(merged) - 1; last >= 0 && s.low <= merged[last].high+1 {
			merged[last].high = max(merged[last].high, s.high)
		} else {
			merged = append(merged, s)
		}
	}
	return merged, nil
}

// plainRanges writes the dashes and dots of ranges in one way.
func plainRanges(text string) string {
	for _, dash := range []string{" - ", " – ", "–", "…", " .. "} {
		text = strings.ReplaceAll(text, dash, "..")
	}
	return text
}

func parseSpan(item string) (s span, step int, ok bool) {
	ok = true
	number := func(text string) int {
		// A table library writes 5 as 5.0 in a column with gaps.
		n, err := strconv.ParseInt(strings.TrimSuffix(text, ".0"), 10, 32)
		ok = ok && err == nil
		return int(n)
	}
	item, stride, stepped := strings.Cut(item, "/")
	from, to, isRange := strings.Cut(item, "..")
	if dash := strings.IndexByte(item, '-'); !isRange && dash > 0 {
		from, to, isRange = item[:dash], item[dash+1:], true
	}
	if !isRange {
		to = from
	}
	s, step = span{number(from), number(to)}, 1
	if stepped {
		step = number(stride)
	}
	return s, step, ok && s.low <= s.high && step > 0 && (isRange || !stepped)
}

func (set spans) size() int {
	size := 0
	for _, s := range set {
		size += s.high - s.low + 1
	}
	return size
}

// without returns the members that are not in the other set.
func (set spans) without(other spans) (rest spans) {
	for _, s := range set {
		for len(other) > 0 && other[0].low <= s.high {
			if other[0].low > s.low {
				rest = append(rest, span{s.low, other[0].low - 1})
			}
			if s.low = max(s.low, other[0].high+1); s.low > s.high {
				break
			}
			other = other[1:]
		}
		if s.low <= s.high {
			rest = append(rest, s)
		}
	}
	return rest
}

func (set spans) members() []int {
	members := make([]int, 0, set.size())
	for _, s := range set {
		for n := s.low; n <= s.high; n++ {
			members = append(members, n)
		}
	}
	return members
}

func (s span) String() string {
	if s.low == s.high {
		return strconv.Itoa(s.low)
	}
	return fmt.Sprintf("%d..%d", s.low, s.high)
}

// formatList writes increasing numbers so that parseSpans reads them, with evenly spaced runs as ranges.
func formatList(numbers []int) string {
	var items []string
	for len(numbers) > 0 {
		n := 1
		for n < len(numbers) && numbers[n]-numbers[n-1] == numbers[1]-numbers[0] {
			n++
		}
		if n < 3 || n == 3 && numbers[1]-numbers[0] > 1 {
			n = 1
		}
		item := span{numbers[0], numbers[n-1]}.String()
		if n > 1 && numbers[1]-numbers[0] > 1 {
			item += "/" + strconv.Itoa(numbers[1]-numbers[0])
		}
		items, numbers = append(items, item), numbers[n:]
	}
	return strings.Join(items, " ")
}
