package docs_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
)

// elision stands for any number of lines that a page leaves out.
const elision = "..."

var (
	// machine finds what differs from run to run or machine to machine, outside the columns of tables.
	machine = regexp.MustCompile(`^seconds +[\d.]+$|^lp +(builtin|highs)$|"lp": ?"\w+"|"\w*seconds": ?[\d.e+-]+|\b[\d.]+ ?(s|ms|seconds)\b`)
	number  = regexp.MustCompile(`-?\d[\d.,]*`)
	word    = regexp.MustCompile(`\S+`)
)

// steady returns lines without their times, their LP engine and their alignment.
func steady(lines []string) []string {
	out := make([]string, len(lines))
	from, to := 0, 0 // where the heading "seconds" stands in the table at hand
	for i, line := range lines {
		line = machine.ReplaceAllString(line, "~")
		column := func(offset int) int { return utf8.RuneCountInString(line[:offset]) }
		if line == "" {
			from, to = 0, 0
		}
		var words []string
		for _, at := range word.FindAllStringIndex(line, -1) {
			w := line[at[0]:at[1]]
			if w == "seconds" && !number.MatchString(line) {
				from, to = column(at[0]), column(at[1])
			} else if column(at[0]) < to && column(at[1]) > from && number.FindString(w) == w {
				w = "~"
			}
			words = append(words, w)
		}
		out[i] = strings.Join(words, " ")
	}
	return out
}

// align returns for each shown line the index of the printed line that it stands for, or -1 for an elision.
func align(shown, printed []string) (at []int, ok bool) {
	at = make([]int, len(shown))
	failed := map[[2]int]bool{}
	var from func(i, j int) bool
	from = func(i, j int) (ok bool) {
		switch {
		case i == len(shown):
			return j == len(printed)
		case failed[[2]int{i, j}]:
		case shown[i] == elision:
			at[i] = -1
			ok = from(i+1, j) || j < len(printed) && from(i, j+1)
		case j < len(printed) && shown[i] == printed[j]:
			at[i] = j
			ok = from(i+1, j+1)
		}
		failed[[2]int{i, j}] = !ok
		return ok
	}
	return at, from(0, 0)
}

// refresh returns what a page should show: the same lines if they are right, with new numbers if only those have
// changed, and otherwise all that was printed.
func refresh(shown, printed []string) []string {
	if _, ok := align(steady(shown), steady(printed)); ok {
		return shown
	}
	withoutNumbers := func(lines []string) []string {
		lines = steady(lines)
		for i := range lines {
			lines[i] = number.ReplaceAllString(lines[i], "~")
		}
		return lines
	}
	at, ok := align(withoutNumbers(shown), withoutNumbers(printed))
	if !ok {
		return printed
	}
	fresh := slices.Clone(shown)
	for i, j := range at {
		if j >= 0 {
			fresh[i] = printed[j]
		}
	}
	return fresh
}

func TestComparingOutput(t *testing.T) {
	const printed = "bound    3\nseconds  0.52\n\nfamily    seconds  calls\ntriangle  12.25    4\n\nplan      7"
	for shown, want := range map[string]string{
		"bound 3\nseconds 9\n\nfamily    seconds calls\ntriangle  0.1     4\n\nplan 7": "",
		"bound 3\n...":              "",
		"...\nplan 7\n...":          "",
		"bound 4\n...":              "bound    3\n...",
		"...\nplan 8":               "...\nplan      7",
		"bound 3":                   printed,
		"...\nplan 7\n...\nbound 3": printed,
		"status optimal\n...":       printed,
		"...\nfamily    seconds  calls\ntriangle  12.25    5\n...": "...\nfamily    seconds  calls\ntriangle  12.25    4\n...",
	} {
		if want == "" {
			want = shown
		}
		require.Equal(t, want, strings.Join(refresh(strings.Split(shown, "\n"), strings.Split(printed, "\n")), "\n"), shown)
	}
}
