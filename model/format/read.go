package format

import (
	"cmp"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// Settings override what a reader would work out from the file. The zero value overrides nothing.
type Settings struct {
	// Format is one of [Names].
	Format string
	// Objective replaces the one that the file states or suggests.
	Objective model.Objective
	// Measure replaces the file's blocking measure. Like the next two, it is an error under another objective.
	Measure model.Measure
	// InterferenceLimit replaces the file's. It is a decimal in the file's own numbers, such as "0.125".
	InterferenceLimit string
	// MinDemand raises each transmitter's minimum demand to this, or to its demand if that is less.
	MinDemand int
}

// Source is an input whose text has been read and whose format is known. It lets a caller who also
// takes MILP files look before parsing, even where the input is a stream.
type Source struct {
	file      *input.File // only the name, for a folder
	folder    bool
	format    fileFormat
	objective model.Objective
	settings  Settings
}

// ReadFile reads the instance in a file or folder. The path "-" is standard input.
func ReadFile(path string, settings Settings) (*model.Instance, error) {
	source, err := Open(path, settings)
	if err != nil {
		return nil, err
	}
	return source.Instance()
}

// Read reads an instance from a stream. The name is used in messages, and its extension suggests the format.
func Read(r io.Reader, name string, settings Settings) (*model.Instance, error) {
	source, err := NewSource(r, name, settings)
	if err != nil {
		return nil, err
	}
	return source.Instance()
}

// Open recognises a file or folder. The path "-" is standard input.
func Open(path string, settings Settings) (*Source, error) {
	if info, err := os.Stat(path); path != "-" && err == nil && info.IsDir() {
		return recognise(&Source{file: &input.File{Name: path}, folder: true, settings: settings}, settings)
	}
	file, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	return recognise(&Source{file: file, settings: settings}, settings)
}

// NewSource reads a stream to its end and recognises it.
func NewSource(r io.Reader, name string, settings Settings) (*Source, error) {
	file, err := input.Read(r, name)
	if err != nil {
		return nil, err
	}
	return recognise(&Source{file: file, settings: settings}, settings)
}

// Name returns the name of the input in messages.
func (s *Source) Name() string { return s.file.Name }

// Format returns one of [Names].
func (s *Source) Format() string { return s.format.name }

// IsMILP reports whether the input is an MPS or LP file, which package lp reads from [Source.Reader].
func (s *Source) IsMILP() bool { return s.format.read == nil }

// Reader returns the unpacked and decoded text.
func (s *Source) Reader() io.Reader { return strings.NewReader(s.file.Text) }

// Instance parses the input. The instance is valid, and has a name and an objective.
func (s *Source) Instance() (*model.Instance, error) {
	if s.IsMILP() {
		return nil, s.file.Errorf(0, "this %s file is a general MILP, and an instance is needed here", strings.ToUpper(s.Format()))
	}
	in, err := s.format.read(s)
	if err != nil {
		return nil, input.Wrap(s.Name(), err)
	}
	stem, _ := input.SplitName(s.Name())
	in.Name = cmp.Or(in.Name, stem)
	in.Objective = cmp.Or(s.objective, in.Objective, model.Interference)
	if in.Network == nil && in.Objective != model.Interference {
		return nil, s.file.Errorf(0, "the objective %s needs a frequency network, and a %s file is none", in.Objective, s.Format())
	}
	if err := s.settings.applyBlocking(in); err != nil {
		return nil, err
	}
	if err := in.Validate(); err != nil {
		return nil, input.Wrap(s.Name(), err)
	}
	return in, nil
}

func (s Settings) applyBlocking(in *model.Instance) error {
	switch {
	case s.Measure == "" && s.InterferenceLimit == "" && s.MinDemand == 0:
		return nil
	case in.Objective != model.Blocking:
		return input.Usagef("a blocking measure, minimum demand or interference limit needs the objective blocking, not %s", in.Objective)
	case s.MinDemand < 0:
		return input.Usagef("the minimum demand must not be negative")
	}
	in.Measure = cmp.Or(s.Measure, in.Measure)
	for i := range in.Network.Transmitters {
		t := &in.Network.Transmitters[i]
		t.MinDemand = max(t.MinDemand, min(s.MinDemand, t.Demand))
	}
	if s.InterferenceLimit == "" {
		return nil
	}
	limit, err := parseDecimal(s.InterferenceLimit)
	if err != nil || limit.digits < 0 {
		return input.Usagef("the interference limit must be a number from 0 up, and is %s", input.Quote(s.InterferenceLimit))
	}
	// Penalties are whole in the instance's units, so rounding the limit down to those changes nothing.
	for ; limit.places > in.Units.Decimals; limit.places-- {
		limit.digits /= 10
	}
	var fits bool
	if in.InterferenceLimit, fits = limit.scaled(in.Units.Decimals); !fits {
		in.InterferenceLimit = model.MaxTotal
	}
	return nil
}

func parseObjective(name string) (model.Objective, error) {
	objective := model.Objective(strings.ToLower(name))
	known := []model.Objective{"", model.Interference, model.Order, model.Span, model.MaxFrequency, model.Blocking}
	if !slices.Contains(known, objective) {
		return "", input.Usagef("unknown objective %s: use interference, order, span, max-frequency or blocking", input.Quote(name))
	}
	return objective, nil
}
