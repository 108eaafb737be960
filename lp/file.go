package lp

import (
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
)

// fileInfinity is the magnitude from which a bound in a file is infinite, as in other solvers.
const fileInfinity = 1e20

// ReadFile reads an MPS or LP file, which may be packed with gzip or xz. The path "-" is standard input.
func ReadFile(path string) (*Model, error) {
	file, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	return parseFile(file, parseEither)
}

// Read reads an MPS or LP file from a stream, telling them apart by content. The name is used in messages.
func Read(r io.Reader, name string) (*Model, error) { return parseStream(r, name, parseEither) }

// ReadMPS reads an MPS file, fixed or free. The name is used in messages.
func ReadMPS(r io.Reader, name string) (*Model, error) { return parseStream(r, name, parseMPS) }

// ReadLP reads a file in CPLEX's LP format. The name is used in messages.
func ReadLP(r io.Reader, name string) (*Model, error) { return parseStream(r, name, parseLP) }

type fileParser func(*input.File) (*Model, error)

func parseStream(r io.Reader, name string, parse fileParser) (*Model, error) {
	file, err := input.Read(r, name)
	if err != nil {
		return nil, err
	}
	return parseFile(file, parse)
}

func parseFile(file *input.File, parse fileParser) (*Model, error) {
	m, err := parse(file)
	if err == nil {
		err = m.Validate()
	}
	if err != nil {
		return nil, input.Wrap(file.Name, err)
	}
	if m.Name == "" {
		m.Name, _ = input.SplitName(file.Name)
	}
	return m, nil
}

// parseEither goes by the first line: an LP file opens with a backslash comment or the objective's sense.
func parseEither(file *input.File) (*Model, error) {
	_, extension := input.SplitName(file.Name)
	switch {
	case regexp.MustCompile(`(?i)^\s*(\\|min|max)`).MatchString(file.Text):
		return parseLP(file)
	case extension != ".lp", regexp.MustCompile(`(?i)^\s*(\*|name|rows)`).MatchString(file.Text):
		return parseMPS(file)
	}
	return parseLP(file)
}

// parseNumber reads a decimal number or an infinity. Old files write the exponent with a D.
func parseNumber(word string) (float64, bool) {
	if strings.ContainsAny(word, "dD") {
		word = strings.Replace(strings.ToLower(word), "d", "e", 1)
	}
	x, err := strconv.ParseFloat(word, 64)
	return x, err == nil && !math.IsNaN(x) && !strings.ContainsAny(word, "xX_")
}

// fileBound turns a huge bound into an infinite one.
func fileBound(x float64) float64 {
	if math.Abs(x) >= fileInfinity {
		return math.Copysign(math.Inf(1), x)
	}
	return x
}

// formatNumber writes the shortest decimal that reads back as x.
func formatNumber(x float64) string {
	switch size := math.Abs(x); {
	case size == 0:
		return "0"
	case 1e-4 <= size && size < 1e15:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// columnIndex finds the columns of a model that is being read.
type columnIndex map[string]Var

// add returns the column of that name, adding it with the default bounds if it is new.
func (index columnIndex) add(m *Model, name string) Var {
	v, found := index[name]
	if !found {
		name = strings.Clone(name) // A part of the text would keep all of it in memory.
		v = m.Continuous(name, 0, math.Inf(1))
		index[name] = v
	}
	return v
}
