package format

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

const planFormat = "freqcut-plan"

// AssignmentJSON returns a plan of the instance as an object, in the instance's order. An id that needs
// one channel and has it maps to that number, and any other to a list; a value that has a name is
// written by it. It is null for a nil plan.
func AssignmentJSON(in *model.Instance, plan model.Plan) json.RawMessage {
	if plan == nil {
		return json.RawMessage("null")
	}
	return append(appendMembers([]byte("{"), in, plan, ", "), '}')
}

// appendMembers allocates little, since a large plan is printed after the time limit has passed.
func appendMembers(text []byte, in *model.Instance, plan model.Plan, separator string) []byte {
	text = slices.Grow(text, 16*len(plan))
	for k, e := range planEntries(in) {
		if k > 0 {
			text = append(text, separator...)
		}
		text = append(appendJSONString(text, e.id), ": "...)
		channels := e.channels(in, plan)
		if e.demand != 1 || len(channels) != 1 || e.to-e.from > 1 {
			text = append(appendChannels(append(text, '['), channels), ']')
		} else if name, named := e.valueName(in, channels[0]); named {
			text = appendJSONString(text, name)
		} else {
			text = appendChannels(text, channels)
		}
	}
	return text
}

func appendChannels(text []byte, channels []int) []byte {
	for i, c := range channels {
		if i > 0 {
			text = append(text, ", "...)
		}
		if c == unassigned {
			text = append(text, "null"...)
		} else {
			text = strconv.AppendInt(text, int64(c), 10)
		}
	}
	return text
}

func writePlanJSON(w io.Writer, in *model.Instance, plan model.Plan) error {
	text := fmt.Appendf(nil, "{\n  \"format\": %q,\n  \"version\": %s,\n  \"instance\": %s,\n  \"assignment\": {\n    ",
		planFormat, planVersionOf(in), jsonString(in.Name))
	_, err := w.Write(append(appendMembers(text, in, plan, ",\n    "), "\n  }\n}\n"...))
	return err
}

// readPlanJSON skips the keys that it does not need, so that a solve's result serves as a plan.
func readPlanJSON(f *input.File, in *model.Instance) (model.Plan, error) {
	r, b := newJSONReader(f), newPlanBuilder(in)
	var name, version string
	found := false
	r.object(func(key string) {
		switch key = strings.ToLower(key); {
		case key == "format":
			name = r.scalar()
		case key == "version":
			version = r.scalar()
		case key == "assignment" && r.Peek() != "null":
			found = true
			r.object(func(id string) { b.readChannelsJSON(r, id) })
		default:
			r.skip()
		}
		if strings.EqualFold(name, planFormat) && version != "" && !isPlanVersion(strings.TrimSuffix(version, ".0"), in) {
			r.Failf(unknownVersion, version, planVersionOf(in))
		}
	})
	if !found {
		r.Failf(`the file holds no plan: it has no "assignment"`)
	}
	if err := r.End("the plan"); err != nil {
		return nil, err
	}
	return b.plan(), nil
}

func (b *planBuilder) readChannelsJSON(r jsonReader, id string) {
	list := b.start(r.Words, id)
	channel := func() {
		text := r.scalar()
		c, err := b.namedValue(id, text)
		if c < 0 && err == nil {
			c, err = parsePlanValue(text)
		}
		if err != nil {
			r.Failf("%v", err)
		}
		*list = append(*list, c)
	}
	if r.Peek() == "[" {
		r.array(channel)
	} else {
		channel()
	}
}

// parsePlanValue reads a channel or a value's label; an empty text is a gap.
func parsePlanValue(text string) (int, error) {
	if text == "" {
		return unassigned, nil
	}
	d, err := parseDecimal(text)
	if err != nil || d.places > 0 || max(d.digits, -d.digits) > math.MaxInt32 {
		return 0, fmt.Errorf("a channel or value must be a whole number within ±%d, and is %s", math.MaxInt32, input.Quote(text))
	}
	return int(d.digits), nil
}
