package format

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/notes"
	"github.com/freqcut/freqcut/model"
)

// readAssignment reads a COST 259 .ass file. It returns the plan, and the part of it that may not change.
func readAssignment(f *input.File, in *model.Instance, book *notes.Book) (plan, fixed model.Plan, err error) {
	w, all, kept := cost259Words(f), newPlanBuilder(in), newPlanBuilder(in)
	err = eachSection(w, "ASSIGNMENT", []string{"CELLS"}, func(section string) {
		switch section {
		case "GENERAL_INFORMATION":
			eachField(w, func(field string) {
				if !slices.Contains([]string{"SCENARIO_ID", "NAME", "ANNOTATION"}, field) {
					w.Failf("unknown field %s", input.Quote(field))
				}
				if value := takeName(w, "a value"); field == "SCENARIO_ID" && !strings.EqualFold(value, in.Name) {
					book.Addf("%s is a plan for the scenario %s, and the instance is %s", f.Name, input.Quote(value), input.Quote(in.Name))
				}
			})
		case "CELLS":
			inBraces(w, func() {
				id := takeName(w, "a cell's id")
				if _, found := all.index.find(id); found {
					readCarriers(w, all.start(w, id), kept.start(w, id))
					return
				}
				book.Addf("%s:%d: the instance has no cell %s, so its channels are left out", f.Name, w.Line(), input.Quote(id))
				readCarriers(w, new([]int), new([]int))
			})
		default:
			w.Failf("unknown section %s", input.Quote(section))
		}
	})
	if err != nil {
		return nil, nil, err
	}
	return all.plan(), kept.plan(), nil
}

func readCarriers(w *input.Words, all, fixed *[]int) {
	inBraces(w, func() {
		if !w.Accept(";") {
			channel, isFixed := readCarrier(w)
			if *all = append(*all, channel); !isFixed {
				channel = unassigned
			}
			*fixed = append(*fixed, channel)
		}
	})
}

// readCarrier takes "(channel, mark)", where the channel "-" is unassigned. So is a "-" for the whole, or for the
// mark, which is what earlier releases wrote.
func readCarrier(w *input.Words) (channel int, fixed bool) {
	if w.Accept("-") {
		return unassigned, false
	}
	w.Expect("(")
	if channel = unassigned; !w.Accept("-") {
		channel = takeChannel(w)
	}
	w.Expect(",")
	mark := w.Word("a mark")
	if mark == "-" {
		channel = unassigned
	} else if mark != "+" && mark != "0" {
		w.Failf("the mark must be +, 0 or -, and is %s", input.Quote(mark))
	}
	w.Expect(")")
	return channel, mark == "0"
}

// FixChannels returns a copy of a network instance in which each carrier that a COST 259 .ass file marks
// as unchangeable can use only its channel there.
func FixChannels(in *model.Instance, path string) (*model.Instance, error) {
	if in.Network == nil {
		return nil, input.Errorf(path, 0, "channels can be fixed only in a frequency network")
	}
	f, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	var book notes.Book
	_, fixed, err := readAssignment(f, in, &book)
	if err != nil {
		return nil, err
	}
	result, network := *in, *in.Network
	result.Network, network.Transmitters = &network, slices.Clone(network.Transmitters)
	result.Notes = slices.Concat(in.Notes, book.List())
	for i, channels := range fixed {
		if err := fix(&network.Transmitters[i], channels); err != nil {
			return nil, input.Wrap(f.Name, err)
		}
	}
	return &result, nil
}

func fix(t *model.Transmitter, channels []int) error {
	if len(channels) == 0 {
		return nil
	}
	slices.Sort(channels)
	if channels = slices.Compact(channels); len(channels) != t.Demand {
		return fmt.Errorf("%d channels are fixed for a transmitter of %s that needs %d: fix all or none", len(channels), t.ID, t.Demand)
	}
	var penalties []model.Cost
	for _, channel := range channels {
		index, found := slices.BinarySearch(t.Channels, channel)
		if !found {
			return fmt.Errorf("%s is fixed to channel %d, which it may not use", t.ID, channel)
		}
		penalties = append(penalties, t.Penalty(index))
	}
	t.Channels, t.Penalties, t.MinDemand = channels, penalties, t.Demand
	return nil
}

func checkAssignable(in *model.Instance) error {
	if in.Network == nil {
		return errors.New("an .ass file holds the plan of a frequency network: use .json, .csv or .sol")
	}
	for _, t := range in.Network.Transmitters {
		if strings.Contains(t.ID, "|") {
			return fmt.Errorf("an .ass file cannot hold the | in the id %s: use .json or .csv", input.Quote(t.ID))
		}
	}
	return nil
}

// cost259Name puts a name between bars unless it is one word.
func cost259Name(name string) string {
	if name == "" || strings.ContainsAny(name, "{}(),;#|") || strings.ContainsFunc(name, unicode.IsSpace) {
		return "|" + strings.ReplaceAll(name, "|", " ") + "|"
	}
	return name
}

// writeAssignment marks a carrier as unchangeable where the instance leaves it no choice.
func writeAssignment(w io.Writer, in *model.Instance, plan model.Plan) error {
	out := bufio.NewWriter(w)
	fmt.Fprint(out, "FORMAT {\n  TYPE ASSIGNMENT;\n  VERSION 1.0;\n}\n")
	fmt.Fprintf(out, "GENERAL_INFORMATION {\n  SCENARIO_ID %s;\n  NAME |freqcut plan|;\n}\nCELLS {\n", cost259Name(in.Name))
	for _, e := range planEntries(in) {
		fmt.Fprintf(out, "  %s {", cost259Name(e.id))
		for i := e.from; i < e.to; i++ {
			t, mark := in.Network.Transmitters[i], "+"
			if len(t.Channels) == t.Demand {
				mark = "0"
			}
			for _, channel := range plan[i] {
				fmt.Fprintf(out, " (%d,%s)", channel, mark)
			}
			fmt.Fprint(out, strings.Repeat(" (-,+)", max(t.Demand-len(plan[i]), 0)))
		}
		fmt.Fprint(out, "; }\n")
	}
	fmt.Fprint(out, "}\n")
	return out.Flush()
}
