package format

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/internal/notes"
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
	// IgnoreDemands gives each vertex of a DIMACS graph one channel, which makes multicolouring bandwidth colouring.
	IgnoreDemands bool
	// Evidence is the file that fixes variables of a uai or LG file, or "none". The default is the path of the
	// instance with ".evid" added, if there is such a file.
	Evidence string
}

// Source is an input whose text has been read and whose format is known. It lets a caller who also
// takes MILP files look before parsing, even where the input is a stream.
type Source struct {
	file           *input.File // only the name, for a folder
	folder, onDisk bool
	format         fileFormat
	// guessed says that only the content speaks for the format.
	guessed   bool
	objective model.Objective
	settings  Settings

	// These belong to one call of a reader, which gets a copy of the source.
	ctx   context.Context
	notes notes.Book
}

// ReadFile reads the instance in a file or folder. The path "-" is standard input.
func ReadFile(path string, settings Settings) (*model.Instance, error) {
	return ReadFileContext(context.Background(), path, settings)
}

// ReadFileContext is [ReadFile] that gives up within a second of the end of ctx, with an error that wraps ctx.Err().
// A small file is read even then.
func ReadFileContext(ctx context.Context, path string, settings Settings) (*model.Instance, error) {
	source, err := OpenContext(ctx, path, settings)
	if err != nil {
		return nil, err
	}
	return source.InstanceContext(ctx)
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
	return OpenContext(context.Background(), path, settings)
}

// OpenContext is [Open] that heeds ctx as [ReadFileContext] does.
func OpenContext(ctx context.Context, path string, settings Settings) (*Source, error) {
	if info, err := os.Stat(path); path != "-" && err == nil && info.IsDir() {
		return recognise(&Source{file: &input.File{Name: path}, folder: true, settings: settings}, settings)
	}
	file, err := input.OpenContext(ctx, path)
	if err != nil {
		return nil, err
	}
	return recognise(&Source{file: file, onDisk: path != "-", settings: settings}, settings)
}

// NewSource reads a stream to its end and recognises it.
func NewSource(r io.Reader, name string, settings Settings) (*Source, error) {
	return NewSourceContext(context.Background(), r, name, settings)
}

// NewSourceContext is [NewSource] that heeds ctx as [ReadFileContext] does. After it has given up, a call of the
// stream's Read may still be waiting.
func NewSourceContext(ctx context.Context, r io.Reader, name string, settings Settings) (*Source, error) {
	file, err := input.ReadContext(ctx, r, name)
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
func (s *Source) Instance() (*model.Instance, error) { return s.InstanceContext(context.Background()) }

// InstanceContext is [Source.Instance] that heeds ctx as [ReadFileContext] does.
func (s *Source) InstanceContext(ctx context.Context) (*model.Instance, error) {
	if s.IsMILP() {
		return nil, s.file.Errorf(0, "this %s file is a general MILP, and an instance is needed here", strings.ToUpper(s.Format()))
	}
	in, err := input.Parse(ctx, s.file, func(ctx context.Context, file *input.File) (*model.Instance, error) {
		reading := *s
		reading.ctx, reading.file = ctx, file
		return reading.parse()
	})
	return in, s.Explain(err)
}

// notef adds a note on a line of the file.
func (s *Source) notef(line int, format string, args ...any) {
	s.notes.Addf("%s:%d: "+format, append([]any{s.Name(), line}, args...)...)
}

func (s *Source) noteLegacy(f *input.File) {
	if f.Legacy {
		s.notes.Addf("%s is not Unicode and was read as Windows-1252; if names look wrong, save it as UTF-8", f.Name)
	}
}

// reserve fails unless so many more bytes fit the memory limit.
func (s *Source) reserve(what string, bytes int64) error { return limits.Reserve(s.ctx, what, bytes) }

func (s *Source) parse() (*model.Instance, error) {
	in, err := s.format.read(s)
	if err != nil {
		return nil, err
	}
	in.Notes = append(s.notes.List(), in.Notes...)
	stem, _ := input.SplitName(s.Name())
	in.Name = cmp.Or(in.Name, stem)
	in.Objective = cmp.Or(s.objective, in.Objective, model.Interference)
	if in.Network == nil && in.Objective != model.Interference {
		return nil, s.file.Errorf(0, "the objective %s needs a frequency network, and a %s file is none", in.Objective, s.Format())
	}
	if err := s.settings.applyBlocking(in); err != nil {
		return nil, err
	}
	applyRounding(in)
	noteUnused(in)
	return in, in.Validate()
}

// noteUnused says what a network's objective makes of the parts that belong to another.
func noteUnused(in *model.Instance) {
	if in.Objective == model.Interference {
		return
	}
	if in.Cutoff != nil {
		in.Notes = append(in.Notes, fmt.Sprintf("the cutoff does not apply under the objective %s", in.Objective))
	}
	soft := func(cost model.Cost) bool { return 0 < cost && cost < model.Forbidden }
	hasSoft := slices.ContainsFunc(in.Network.Transmitters, func(t model.Transmitter) bool { return slices.ContainsFunc(t.Penalties, soft) }) ||
		slices.ContainsFunc(in.Network.Constraints, func(c model.Constraint) bool {
			return slices.ContainsFunc(c.Rule, func(b model.Band) bool { return soft(b.Cost) })
		})
	if hasSoft && (in.Objective != model.Blocking || in.InterferenceLimit == 0) {
		in.Notes = append(in.Notes, fmt.Sprintf("under the objective %s the soft rules are hard; --objective interference weighs them by their penalties", in.Objective))
	}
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
	setInterferenceLimit(in, limit)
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
