package format

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

type calmaWriter struct {
	network *model.Network
	// weights and mobilities are the costs of the classes from 1, the dearest first.
	weights, mobilities []model.Cost
	files               map[string]*bytes.Buffer
}

// writeCALMA writes the four files into a folder, once it is sure that they can hold the instance.
func writeCALMA(folder string, in *model.Instance) error {
	if err := checkNetwork(in, "calma"); err != nil {
		return err
	}
	w := &calmaWriter{network: in.Network, files: map[string]*bytes.Buffer{"var": {}, "dom": {}, "ctr": {}, "cst": {}}}
	if err := w.render(in); err != nil {
		return input.Usagef("the CALMA format cannot hold this network: %w; use json", err)
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	// A folder without var.txt is no instance, so old and new files can never be read as one.
	if err := os.Remove(filepath.Join(folder, "var.txt")); err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	for _, part := range []string{"cst", "ctr", "dom", "var"} {
		err := atomicfile.Write(filepath.Join(folder, part+".txt"), func(out io.Writer) error {
			_, err := w.files[part].WriteTo(out)
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *calmaWriter) render(in *model.Instance) error {
	if in.Units != (model.Units{}) || in.Rounding != nil || in.Cutoff != nil {
		return errors.New("it has decimal costs or a cutoff")
	}
	for _, t := range w.network.Transmitters {
		w.mobilities = append(w.mobilities, largestPenalty(t.Penalties))
	}
	for _, c := range w.network.Constraints {
		for _, band := range c.Rule {
			w.weights = append(w.weights, band.Cost)
		}
	}
	w.weights, w.mobilities = softClasses(w.weights), softClasses(w.mobilities)
	if max(len(w.weights), len(w.mobilities)) > calmaClasses {
		return fmt.Errorf("it has more than %d different penalties", calmaClasses)
	}
	fmt.Fprintf(w.files["cst"], "Objective: %s\n", in.Objective)
	for k, costs := range [][]model.Cost{w.weights, w.mobilities} {
		for i, cost := range costs {
			fmt.Fprintf(w.files["cst"], "%c%d = %d\n", 'a'+k, i+1, cost)
		}
	}
	if err := w.renderLinks(); err != nil {
		return err
	}
	return w.renderConstraints()
}

func softClasses(costs []model.Cost) []model.Cost {
	costs = slices.DeleteFunc(costs, func(c model.Cost) bool { return c == 0 || c == model.Forbidden })
	slices.Sort(costs)
	slices.Reverse(costs)
	return slices.Compact(costs)
}

// renderLinks writes var.txt and dom.txt, whose domain 0 is by custom the union of the others.
func (w *calmaWriter) renderLinks() error {
	domains := map[string]int{}
	var rows bytes.Buffer
	var union []int
	for i, t := range w.network.Transmitters {
		id, err := strconv.ParseUint(t.ID, 10, 31)
		if err != nil || strconv.FormatUint(id, 10) != t.ID || t.Demand != 1 || i > 0 && w.network.Transmitters[i-1].ID == t.ID {
			return fmt.Errorf("transmitter %s needs a number for an id and a demand of 1", input.Quote(t.ID))
		}
		key := formatList(t.Channels)
		if domains[key] == 0 {
			domains[key], union = len(domains)+1, append(union, t.Channels...)
			fmt.Fprintln(&rows, domains[key], len(t.Channels), joinInts(t.Channels))
		}
		preset, ok := w.preset(t)
		if !ok {
			return fmt.Errorf("the channel penalties of %s are not those of one initial frequency", t.ID)
		}
		fmt.Fprintf(w.files["var"], "%s %d%s\n", t.ID, domains[key], preset)
	}
	slices.Sort(union)
	union = slices.Compact(union)
	fmt.Fprintf(w.files["dom"], "0 %d %s\n%s", len(union), joinInts(union), &rows)
	return nil
}

// preset returns the fields for a link that pays one cost on all channels but at most one.
func (w *calmaWriter) preset(t model.Transmitter) (fields string, ok bool) {
	cost := largestPenalty(t.Penalties)
	others := slices.DeleteFunc(slices.Clone(t.Penalties), func(c model.Cost) bool { return c == cost })
	if cost == 0 || len(others) > 1 || len(others) == 1 && others[0] != 0 {
		return "", len(others) == 0
	}
	initial := t.Channels[0] - 1
	if free := slices.Index(t.Penalties, 0); free >= 0 {
		initial = t.Channels[free]
	}
	return fmt.Sprintf(" %d %d", initial, slices.Index(w.mobilities, cost)+1), true
}

func (w *calmaWriter) renderConstraints() error {
	for _, c := range w.network.Constraints {
		from, to := w.network.Transmitters[c.From].ID, w.network.Transmitters[c.To].ID
		for rule := c.Rule; len(rule) > 0 && c.From != c.To; { // A loop asks nothing of one channel.
			statement, bands := stateRule(rule)
			class := slices.Index(w.weights, rule[0].Cost) + 1
			switch {
			case rule[0].Cost == 0 || statement.text == "":
			case statement.name == "distance":
				fmt.Fprintln(w.files["ctr"], from, to, "D =", statement.text, class)
			case statement.name == "separation":
				fmt.Fprintln(w.files["ctr"], from, to, "C >", rule[0].High, class)
			default:
				return fmt.Errorf("the rule between %s and %s is neither a separation nor an equality", from, to)
			}
			rule = rule[bands:]
		}
	}
	if w.files["ctr"].Len() == 0 {
		fmt.Fprintln(w.files["ctr"], 0) // The count, since an empty file is taken for a failed copy.
	}
	return nil
}
