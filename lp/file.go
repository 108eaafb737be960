package lp

import (
	"context"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
)

// fileInfinity is the magnitude from which a bound in a file is infinite, as in other solvers.
const fileInfinity = 1e20

// ReadSettings override what a reader would work out from the file. The zero value overrides nothing.
type ReadSettings struct {
	// Format is "mps" or "lp".
	Format string
	// Sense replaces the file's.
	Sense *Sense
}

// ReadFile reads an MPS or LP file, which may be packed with gzip, xz or bzip2. The path "-" is standard input.
func ReadFile(path string) (*Model, error) {
	file, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	return parseFile(context.Background(), file, ReadSettings{})
}

// Read reads an MPS or LP file from a stream, telling them apart by content. The name is used in messages.
func Read(r io.Reader, name string) (*Model, error) {
	return ReadContext(context.Background(), r, name, ReadSettings{})
}

// ReadMPS reads an MPS file, fixed or free. The name is used in messages.
func ReadMPS(r io.Reader, name string) (*Model, error) {
	return ReadContext(context.Background(), r, name, ReadSettings{Format: "mps"})
}

// ReadLP reads a file in CPLEX's LP format. The name is used in messages.
func ReadLP(r io.Reader, name string) (*Model, error) {
	return ReadContext(context.Background(), r, name, ReadSettings{Format: "lp"})
}

// ReadContext is [Read] with settings. It gives up within a second of the end of ctx, with an error that wraps
// ctx.Err(); a small file is read even then.
func ReadContext(ctx context.Context, r io.Reader, name string, settings ReadSettings) (*Model, error) {
	if err := input.OneOf("format", settings.Format, "mps", "lp"); err != nil {
		return nil, err
	}
	file, err := input.ReadContext(ctx, r, name)
	if err != nil {
		return nil, err
	}
	return parseFile(ctx, file, settings)
}

func parseFile(ctx context.Context, file *input.File, settings ReadSettings) (*Model, error) {
	parse := map[string]func(*input.File) (*Model, error){"": parseEither, "mps": parseMPS, "lp": parseLP}[settings.Format]
	return input.Parse(ctx, file, func(_ context.Context, file *input.File) (*Model, error) {
		m, err := parse(file)
		if err != nil {
			return nil, err
		}
		if m.Name == "" {
			m.Name, _ = input.SplitName(file.Name)
		}
		if settings.Sense != nil {
			m.Sense = *settings.Sense
		} else if at := senseComment(file.Text); at >= 0 && m.Sense == Minimize {
			m.Notes = append(m.Notes, fmt.Sprintf("%s:%d: a comment, as PuLP writes it, says to maximise; comments do not count, "+
				"so the objective is minimised, and --sense max maximises it", file.Name, file.LineAt(at)))
		}
		return m, m.Validate()
	})
}

// senseComment returns where a comment near the start of an MPS file asks for a maximum, or -1.
func senseComment(text string) int {
	at := regexp.MustCompile(`(?im)^[ \t]*\*[ \t]*(obj)?[ _]?sense[ \t:=]*max`).FindStringIndex(text[:min(len(text), 8192)])
	if at == nil {
		return -1
	}
	return at[0]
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
