package benchmarks

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/model/generate"
)

// subject is an instance under the name that the thesis gives it.
type subject struct {
	name string
	// folder is the CALMA instance that it is or comes from, if any.
	folder    string
	objective model.Objective
	// derive, if set, makes the instance. It gets that of the folder, and returns ctx.Err() if ctx ends first.
	derive func(ctx context.Context, l *lab, from *model.Instance) (*model.Instance, error)
	// The optimum lies in [lower, upper] by the thesis. Only the comparison of results reads these.
	lower, upper float64
}

// calma returns the CALMA instance with a name such as "CELAR 06", and the range of Table 2.1, 2.4 or 6.2.
func calma(name string) subject {
	s := map[string]subject{
		"CELAR 01": {objective: model.Order, lower: 16, upper: 16},
		"CELAR 02": {objective: model.Order, lower: 14, upper: 14},
		"CELAR 03": {objective: model.Order, lower: 14, upper: 14},
		"CELAR 04": {objective: model.Order, lower: 46, upper: 46},
		"CELAR 11": {objective: model.Order, lower: 22, upper: 22},
		"GRAPH 01": {objective: model.Order, lower: 18, upper: 18},
		"GRAPH 02": {objective: model.Order, lower: 14, upper: 14},
		"GRAPH 08": {objective: model.Order, lower: 16, upper: 18},
		"GRAPH 09": {objective: model.Order, lower: 18, upper: 18},
		"GRAPH 14": {objective: model.Order, lower: 8, upper: 8},

		"CELAR 05": {objective: model.MaxFrequency, lower: 792, upper: 792},
		"GRAPH 03": {objective: model.MaxFrequency, lower: 380, upper: 380},
		"GRAPH 04": {objective: model.MaxFrequency, lower: 394, upper: 394},
		"GRAPH 10": {objective: model.MaxFrequency, lower: 394, upper: 394},

		"CELAR 06": {objective: model.Interference, lower: 3389, upper: 3389},
		"CELAR 07": {objective: model.Interference, lower: 300000, upper: 343592},
		"CELAR 08": {objective: model.Interference, lower: 150, upper: 262},
		"CELAR 09": {objective: model.Interference, lower: 15571, upper: 15571},
		"CELAR 10": {objective: model.Interference, lower: 31516, upper: 31516},
		"GRAPH 05": {objective: model.Interference, lower: 221, upper: 221},
		"GRAPH 06": {objective: model.Interference, lower: 4123, upper: 4123},
		"GRAPH 07": {objective: model.Interference, lower: 4324, upper: 4324},
		"GRAPH 11": {objective: model.Interference, lower: 3016, upper: 3080},
		"GRAPH 12": {objective: model.Interference, lower: 11827, upper: 11827},
		"GRAPH 13": {objective: model.Interference, lower: 9925, upper: 10110},
	}[name]
	s.name, s.folder = name, strings.NewReplacer("CELAR ", "scen", "GRAPH ", "graph").Replace(name)
	return s
}

// restriction returns an instance that has some of the plans of another, so that only the lower bound carries over.
func restriction(name, of string, derive func(context.Context, *lab, *model.Instance) (*model.Instance, error)) subject {
	s := calma(of)
	s.name, s.derive, s.upper = name, derive, math.Inf(1)
	return s
}

// celar6 returns one of celar6a to celar6e, which keep the same 2 to 6 positions of every domain. It has the
// duplex pairs as its variables, as the file that is written of it does.
func celar6(letter rune) subject {
	name := "celar6" + string(letter)
	positions := [][]int{{5, 32}, {11, 13, 24}, {1, 16, 22, 33}, {2, 16, 24, 26, 32}, {3, 13, 17, 23, 30, 32}}[letter-'a']
	return restriction(name, "CELAR 06", func(_ context.Context, _ *lab, from *model.Instance) (*model.Instance, error) {
		subset, err := generate.SubsetAt(from, positions)
		if err != nil {
			return nil, err
		}
		encoding, err := subset.PCSP()
		if err != nil {
			return nil, err
		}
		return model.NewInstance(name, encoding.Problem), nil
	})
}

// matches reports whether a user's name stands for the subject, whatever its case and blanks.
func (s subject) matches(name string) bool {
	name = strings.ReplaceAll(name, " ", "")
	return strings.EqualFold(name, strings.ReplaceAll(s.name, " ", "")) || s.derive == nil && name != "" && strings.EqualFold(name, s.folder)
}

const whereToGetData = "docs/reference/data.md says where to get the CALMA instances"

// locate finds the subject's folder in data/calma, or in data itself.
func (s subject) locate(data string) (string, error) {
	if data == "" {
		return "", input.Usagef("%s needs calma/%s, but no data folder is given by --data or FREQCUT_DATA; %s", s.name, s.folder, whereToGetData)
	}
	paths := []string{filepath.Join(data, "calma", s.folder), filepath.Join(data, s.folder)}
	for _, path := range paths {
		if _, err := os.Stat(path); err == nil {
			return path, nil
		}
	}
	return "", input.Errorf(paths[0], 0, "%s needs this folder, which is missing; %s", s.name, whereToGetData)
}

func (s subject) read(data string) (*model.Instance, error) {
	path, err := s.locate(data)
	if err != nil {
		return nil, err
	}
	in, err := format.ReadFile(path, format.Settings{Format: "calma", Objective: s.objective})
	if err != nil {
		return nil, fmt.Errorf("%w; %s", err, whereToGetData)
	}
	return in, nil
}

// declaredSizes returns the size of each link's domain in the files. The instance no longer has that for a
// link that must keep its frequency.
func (s subject) declaredSizes(data string) ([]int, error) {
	folder, err := s.locate(data)
	if err != nil {
		return nil, err
	}
	links, err := firstTwoColumns(folder, "var")
	if err != nil {
		return nil, err
	}
	domains, err := firstTwoColumns(folder, "dom")
	sizeOf := map[int]int{}
	for _, domain := range domains {
		sizeOf[domain[0]] = domain[1]
	}
	var sizes []int
	for _, link := range links {
		sizes = append(sizes, sizeOf[link[1]])
	}
	return sizes, err
}

// firstTwoColumns reads a file of a CALMA folder that the reader has accepted.
func firstTwoColumns(folder, part string) (rows [][2]int, err error) {
	entries, err := os.ReadDir(folder)
	at := slices.IndexFunc(entries, func(e os.DirEntry) bool { return strings.HasPrefix(strings.ToLower(e.Name()), part) })
	if at < 0 {
		return nil, cmp.Or(err, input.Errorf(folder, 0, "there is no %s.txt", part))
	}
	file, err := input.Open(filepath.Join(folder, entries[at].Name()))
	if err != nil {
		return nil, err
	}
	for _, line := range file.Lines() {
		var row [2]int
		if _, err := fmt.Sscanf(strings.TrimSpace(line), "%d %d", &row[0], &row[1]); err == nil { // A lone number counts the rows.
			rows = append(rows, row)
		}
	}
	return rows, nil
}

// fingerprint identifies the content of a network. Checkpoints hold it, so it must not change.
func fingerprint(n *model.Network) string {
	hash := sha256.New()
	for _, t := range n.Transmitters {
		fmt.Fprintf(hash, "%d %d %d\n", t.Demand, t.Channels, t.Penalties)
	}
	for _, c := range n.Constraints {
		for _, b := range c.Rule {
			fmt.Fprintln(hash, c.From, c.To, b.Low, b.High, int64(b.Cost))
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:12])
}
