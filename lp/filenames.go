package lp

import (
	"math"
	"strconv"
	"strings"
)

// longestName leaves room for a suffix within the 255 characters that solvers accept.
const longestName = 240

// exported is a model with the names and rows that a file will have.
type exported struct {
	*Model
	objective string
	columns   []string
	rows      []Row
}

// export makes the names legal and unique, and splits each row that fails fits into its two sides.
func export(m *Model, legal func(string) string, fits func(Row) bool) (*exported, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	e := &exported{Model: m, columns: make([]string, len(m.Columns))}
	for j, c := range m.Columns {
		e.columns[j] = legal(c.Name)
	}
	makeUnique(e.columns, "x")
	var names []string
	for _, r := range m.Rows {
		name := legal(r.Name)
		if !finite(r.Lower) || !finite(r.Upper) || r.Lower == r.Upper || fits(r) {
			e.rows, names = append(e.rows, r), append(names, name)
			continue
		}
		e.rows = append(e.rows, Row{Terms: r.Terms, Lower: r.Lower, Upper: math.Inf(1)},
			Row{Terms: r.Terms, Lower: math.Inf(-1), Upper: r.Upper})
		names = append(names, name, name)
	}
	names = append(names, "obj")
	makeUnique(names, "r")
	for i := range e.rows {
		e.rows[i].Name = names[i]
	}
	e.objective = names[len(e.rows)]
	return e, nil
}

// makeUnique keeps the first use of each name, numbers the later ones, and names the empty ones by position.
func makeUnique(names []string, prefix string) {
	first := make(map[string]int, len(names))
	for i := len(names) - 1; i >= 0; i-- {
		first[names[i]] = i
	}
	repeats := map[string]int{}
	for i, base := range names {
		if base == "" {
			base = prefix + strconv.Itoa(i)
		} else if first[base] == i {
			continue
		}
		name := base
		for _, taken := first[name]; taken; _, taken = first[name] {
			repeats[base]++
			name = base + "_" + strconv.Itoa(repeats[base]+1)
		}
		names[i], first[name] = name, i
	}
}

// mpsName replaces what is not printable ASCII, and shields what could be taken for a comment or keyword.
func mpsName(name string) string {
	name = strings.Map(func(c rune) rune {
		if c <= ' ' || c > '~' || c == '\'' || c == '"' {
			return '_'
		}
		return c
	}, name)
	upper := strings.ToUpper(name)
	if name != "" && (name[0] == '*' || name[0] == '$' || isMPSSection(upper) || isMPSExtension(upper) ||
		upper == "BND" || upper == "RNG" || upper == "MAX" || upper == "MIN") {
		name = "_" + name
	}
	return name[:min(len(name), longestName)]
}

// lpName replaces operators and blanks, and shields what could be taken for a number or keyword.
func lpName(name string) string {
	name = strings.Map(func(c rune) rune {
		switch {
		case c == '[':
			return '('
		case c == ']':
			return ')'
		case 'a' <= c && c <= 'z', 'A' <= c && c <= 'Z', '0' <= c && c <= '9', strings.ContainsRune(".(),#$%&!?@{}|~", c):
			return c
		}
		return '_'
	}, name)
	if name != "" && misleadsLP(strings.ToLower(name)) {
		name = "_" + name
	}
	return name[:min(len(name), longestName)]
}

func misleadsLP(name string) bool {
	switch name {
	case "free", "subject", "such", "lazy", "user":
		return true
	}
	// Readers that try a number first take the start of "inflow" for infinity, and "e5" for an exponent.
	return lpSectionOf(name) != lpNoSection || isDigit(name[0]) || name[0] == '.' ||
		strings.HasPrefix(name, "inf") || strings.HasPrefix(name, "nan") || len(name) > 1 && name[0] == 'e' && isDigit(name[1])
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
