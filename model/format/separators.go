package format

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/freqcut/freqcut/internal/input"
)

const smallerUnit = "channels are whole numbers, so count in a smaller unit, such as kHz, and without thousands marks"

// checkSeparators refuses a list in which a comma or a blank may well be a decimal or thousands mark, and reports
// whether one conceivably is. The delimiter is that of the CSV file, or 0.
func checkSeparators(text string, delimiter rune) (doubt bool, err error) {
	text = plainRanges(text)
	groups := strings.FieldsFunc(text, func(c rune) bool { return c == ';' || unicode.IsSpace(c) })
	for _, group := range groups {
		group = strings.Trim(group, ",")
		parts := strings.Split(group, ",")
		if len(parts) == 1 {
			continue
		}
		// Files with another delimiter come from where decimals have a comma, and a list has one kind of separator.
		suspect := delimiter != ',' && delimiter != 0 || len(groups) > 1
		rises, single := rising(parts), isOneItem(group)
		switch {
		case isThousands(parts) && (len(parts) == 2 || len(parts[0]) < 3 || !rises), !rises && hasThousands(parts):
			return false, fmt.Errorf("%s is ambiguous: write a number without thousands marks, and a list with blanks, as in \"1 2\"; %s", input.Quote(group), smallerUnit)
		case single && (!rises || suspect && len(parts) == 2 && !strings.ContainsAny(group, ".-")), !rises && alternates(parts):
			return false, fmt.Errorf("%s is not a whole number, or is ambiguous: %s; write a list with blanks, as in \"1 2\"", input.Quote(group), smallerUnit)
		}
		doubt = doubt || single || isThousands(parts) || !rises
	}
	for i := 1; i < len(groups); i++ {
		pair := groups[i-1 : i+1]
		if !isThousands(pair) {
			continue
		}
		repeats := i >= 3 && isThousands(groups[i-3:i-1]) && groups[i-3] == pair[0]
		fixed := strings.ContainsAny(text, "\u00a0\u202f\u2009") && len(pair[0]) < 3 && !strings.Contains(text, pair[0]+" "+pair[1])
		if repeats || fixed || pair[1][0] == '0' && !rising(pair) {
			return false, fmt.Errorf("%s is ambiguous: write a number without blanks in it; %s", input.Quote(strings.Join(pair, " ")), smallerUnit)
		}
		doubt = doubt || len(groups) == 2 && len(pair[0]) < 3 && !strings.Contains(text, ";")
	}
	return doubt, nil
}

// rising reports whether each item of a list starts above the end of the one before, and none with a needless 0.
func rising(items []string) bool {
	var before span
	for i, item := range items {
		s, _, ok := parseSpan(item)
		if !ok || i > 0 && (s.low <= before.high || len(item) > 1 && item[0] == '0' && len(item) != len(items[0])) {
			return false
		}
		before = s
	}
	return true
}

// isOneItem reports whether a text is one number or range if its commas are decimal marks.
func isOneItem(group string) bool {
	for number := range strings.FieldsFuncSeq(group, func(c rune) bool { return c == '.' || c == '-' || c == '/' }) {
		if whole, fraction, found := strings.Cut(number, ","); !allDigits(whole) || found && !allDigits(fraction) {
			return false
		}
	}
	return strings.Count(group, "..")+strings.Count(strings.ReplaceAll(strings.TrimPrefix(group, "-"), "..-", ".."), "-") <= 1
}

// isThousands reports whether the parts are the groups of digits of one number.
func isThousands(parts []string) bool {
	lead := strings.TrimPrefix(parts[0], "-")
	return allDigits(lead) && len(lead) <= 3 && lead[0] != '0' &&
		!slices.ContainsFunc(parts[1:], func(part string) bool { return len(part) != 3 || !allDigits(part) })
}

// hasThousands reports whether every second part starts with a group of three digits, as in 1,800,1,805.
func hasThousands(parts []string) bool {
	for i := 1; i < len(parts); i += 2 {
		if digits := len(parts[i]) - len(strings.TrimLeft(parts[i], "0123456789")); digits != 3 {
			return false
		}
	}
	return len(parts[0]) < 3
}

// alternates reports whether the parts could be pairs of a whole number and its decimals, as in 935,2,935,4.
func alternates(parts []string) bool {
	for pair := range slices.Chunk(parts, 2) {
		if len(pair) < 2 || !allDigits(pair[0]) || !allDigits(pair[1]) || len(pair[1]) >= len(pair[0]) && pair[0] != parts[0] {
			return false
		}
	}
	return true
}
