package format

import (
	"math"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// scenario is a COST 259 .scen file.
type scenario struct {
	source *Source
	// stated has the general fields that the file gives, and uncounted the number of values under UA, DT and UT.
	stated    map[string]bool
	uncounted map[string]int

	name           string
	spectrum       *span
	blocked        map[int]bool
	coSite, coCell int
	// handover[a][b] is the separation from a carrier of kind a to one of kind b, with 0 for BCCH and 1 for TCH.
	handover    [2][2]int
	significant decimal
	tolerable   *decimal
	cells       []gsmCell
	cellIndex   map[string]int
	relations   map[[2]int]cellRelation
}

type gsmCell struct {
	id, site     string
	demand, line int
	blocked      map[int]bool
	// coCell is the cell's own co-cell separation, or 0.
	coCell int
	// location has those of its coordinates that are numbers.
	location []float64
}

// cellRelation is what a scenario says of an ordered pair of cells.
type cellRelation struct {
	handover, explicit bool
	separation, line   int
	// interference has the co-channel and the adjacent-channel value.
	interference [2]decimal
}

func cost259Words(f *input.File) *input.Words {
	w := f.Words()
	w.Syntax = input.Syntax{Marks: "{}(),;", Comment: '#', Quote: '|'}
	return w
}

// inBraces calls item until the closing brace.
func inBraces(w *input.Words, item func()) {
	for w.Expect("{"); !w.Accept("}") && w.Err() == nil; {
		if w.More() {
			item()
		} else {
			w.Expect("}")
		}
	}
}

// eachField calls field after each field's upper-case name, and takes the semicolon that follows.
func eachField(w *input.Words, field func(name string)) {
	inBraces(w, func() {
		field(strings.ToUpper(w.Word("a field")))
		w.Expect(";")
	})
}

// eachSection calls section after each upper-case name but FORMAT, which must state the given type.
func eachSection(w *input.Words, fileType string, required []string, section func(name string)) error {
	seen := map[string]bool{}
	for w.More() {
		name := strings.ToUpper(w.Word("a section"))
		if seen[name] {
			w.Failf("there is a second %s section", name)
		}
		if seen[name] = true; name == "FORMAT" {
			readCOST259Format(w, fileType)
		} else {
			section(name)
		}
	}
	for _, name := range required {
		if !seen[name] {
			w.Failf("the file ends without a %s section", name)
		}
	}
	return w.Err()
}

func readCOST259Format(w *input.Words, fileType string) {
	eachField(w, func(name string) {
		switch name {
		case "TYPE":
			w.Expect(fileType)
		case "VERSION":
			if version := w.Peek(); !takeDecimal(w, "the version").isOne() {
				w.Failf("version %s is not supported, only version 1", version)
			}
		default:
			w.Failf("unknown field %s", input.Quote(name))
		}
	})
}

// takeName takes a word or a text between bars.
func takeName(w *input.Words, what string) string {
	word := w.Word(what)
	if len(word) == 1 && strings.Contains(w.Syntax.Marks, word) {
		w.Failf("expected %s and found %q", what, word)
	}
	return strings.Clone(strings.Trim(word, "|"))
}

func takeChannel(w *input.Words) int { return w.Int("a channel", -model.MaxChannel, model.MaxChannel) }

func takeSeparation(w *input.Words) int { return w.Int("a separation", 0, model.MaxChannel) }

func takeChannelSet(w *input.Words, set map[int]bool) {
	for w.More() && w.Peek() != ";" {
		set[takeChannel(w)] = true
	}
}

func takeInterference(w *input.Words) decimal {
	d := takeDecimal(w, "the interference")
	if d.digits < 0 {
		w.Failf("the interference must not be negative")
	}
	return d
}

// takeInterferences takes the co-channel value, and the adjacent-channel value if there is one.
func takeInterferences(w *input.Words) (values [2]decimal) {
	if values[0] = takeInterference(w); w.Peek() != ";" {
		values[1] = takeInterference(w)
	}
	return values
}

func readScenario(source *Source) (*model.Instance, error) {
	w := cost259Words(source.file)
	s := &scenario{
		source: source, stated: map[string]bool{}, uncounted: map[string]int{},
		blocked: map[int]bool{}, cellIndex: map[string]int{}, relations: map[[2]int]cellRelation{},
	}
	err := eachSection(w, "SCENARIO", []string{"GENERAL_INFORMATION", "CELLS", "CELL_RELATIONS"}, func(name string) {
		switch name {
		case "GENERAL_INFORMATION":
			if eachField(w, func(name string) { s.readGeneral(w, name) }); s.spectrum == nil {
				w.Failf("GENERAL_INFORMATION has no SPECTRUM")
			}
		case "CELLS":
			inBraces(w, func() { s.readCell(w) })
		case "CELL_RELATIONS":
			inBraces(w, func() { s.readRelation(w) })
		default:
			w.Failf("unknown section %s", input.Quote(name))
		}
	})
	if err != nil {
		return nil, err
	}
	s.noteAssumptions()
	return s.instance(source.file)
}

func (s *scenario) noteAssumptions() {
	book := &s.source.notes
	s.source.noteLegacy(s.source.file)
	for _, field := range []string{"UA", "DT", "UT"} {
		if count := s.uncounted[field]; count > 0 {
			book.Addf("%s is not counted, in %s: the objective is the downlink area interference DA", field, input.Count(count, "relation"))
		}
	}
	handovers, explicit := false, 0
	for pair, r := range s.relations {
		back := s.relations[[2]int{pair[1], pair[0]}]
		if handovers = handovers || r.handover; r.explicit && back.explicit && r.separation > back.separation {
			explicit++
		}
	}
	if explicit > 0 {
		book.Addf("the two directions give different separations S for %s of cells, and the larger counts", input.Count(explicit, "pair"))
	}
	for _, field := range []string{"CO_SITE_SEPARATION", "DEFAULT_CO_CELL_SEPARATION", "HANDOVER_SEPARATION"} {
		if !s.stated[field] && (handovers || field != "HANDOVER_SEPARATION") {
			book.Addf("there is no %s, so it is taken as 0", field)
		}
	}
	for _, c := range s.cells {
		if 0 < c.coCell && c.coCell < s.coSite && c.demand > 1 {
			s.source.notef(c.line, "cell %s keeps its own co-cell separation of %d, although the co-site separation is %d", c.id, c.coCell, s.coSite)
		}
	}
}

// once notes a field that is given again, unless it is a list that adds up.
func (s *scenario) once(w *input.Words, seen map[string]bool, field string) {
	if seen[field] && field != "GLOBALLY_BLOCKED_CHANNELS" {
		s.source.notef(w.Line(), "%s is given again, and the last one counts", field)
	}
	seen[field] = true
}

func (s *scenario) readGeneral(w *input.Words, field string) {
	switch s.once(w, s.stated, field); field {
	case "SCENARIO_ID":
		s.name = takeName(w, "the scenario's id")
	case "ANNOTATION", "NAME", "NETWORK_TYPE", "SITE_LOCATIONS":
		takeName(w, "a value")
	case "SPECTRUM":
		s.readSpectrum(w)
	case "GLOBALLY_BLOCKED_CHANNELS":
		takeChannelSet(w, s.blocked)
	case "CO_SITE_SEPARATION":
		s.coSite = takeSeparation(w)
	case "DEFAULT_CO_CELL_SEPARATION":
		s.coCell = takeSeparation(w)
	case "HANDOVER_SEPARATION":
		s.handover = [2][2]int{{takeSeparation(w), takeSeparation(w)}, {takeSeparation(w), takeSeparation(w)}}
	case "MINIMAL_SIGNIFICANT_INTERFERENCE":
		s.significant = takeInterference(w)
	case "MAXIMAL_TOLERABLE_INTERFERENCE":
		s.tolerable = new(takeInterference(w))
	case "DEMAND_MODEL":
		if !w.Accept("ABSOLUTE") {
			w.Failf("the demand model %s is not supported, only ABSOLUTE", input.Quote(w.Word("the demand model")))
		}
	default:
		w.Failf("unknown field %s", input.Quote(field))
	}
}

func (s *scenario) readSpectrum(w *input.Words) {
	w.Expect("(")
	low := takeChannel(w)
	w.Expect(",")
	s.spectrum = &span{low, w.Int("the last channel", low, min(low+input.MaxDomain-1, model.MaxChannel))}
	w.Expect(")")
}

func (s *scenario) readCell(w *input.Words) {
	c := gsmCell{id: takeName(w, "a cell's id"), blocked: map[int]bool{}}
	if _, found := s.cellIndex[c.id]; found {
		w.Failf("cell %s is defined twice", c.id)
	}
	c.line = w.Line()
	position := 0
	inBraces(w, func() {
		switch position++; {
		case position == 1:
			c.site = takeName(w, "the site")
		case position == 2:
			takeName(w, "the sector")
		case position == 3:
			c.demand = w.Int("the demand", 0, input.MaxDemand)
		case w.Accept("LBC"):
			takeChannelSet(w, c.blocked)
		case w.Accept("CCS"):
			c.coCell = max(takeSeparation(w), 1)
		case w.Accept("LOC"):
			for _, mark := range []string{"(", ","} {
				w.Expect(mark)
				if x, err := strconv.ParseFloat(takeName(w, "a coordinate"), 64); err == nil && math.Abs(x) < 1e100 {
					c.location = append(c.location, x)
				}
			}
			w.Expect(")")
		default:
			w.Failf("unknown field %s", input.Quote(w.Word("a field")))
		}
		w.Expect(";")
	})
	if position < 3 {
		w.Failf("cell %s needs a site, a sector and a demand", c.id)
	}
	s.cellIndex[c.id] = len(s.cells)
	s.cells = append(s.cells, c)
}

func (s *scenario) takeCell(w *input.Words) int {
	id := takeName(w, "a cell's id")
	index, found := s.cellIndex[id]
	if !found {
		w.Failf("there is no cell %s", input.Quote(id))
	}
	return index
}

func (s *scenario) readRelation(w *input.Words) {
	pair := [2]int{s.takeCell(w), s.takeCell(w)}
	if _, found := s.relations[pair]; found {
		w.Failf("this pair of cells has a relation already")
	} else if pair[0] == pair[1] {
		w.Failf("the relation joins a cell to itself")
	}
	r, seen := cellRelation{line: w.Line()}, map[string]bool{}
	eachField(w, func(field string) {
		switch s.once(w, seen, field); field {
		case "H":
			r.handover = takeDecimal(w, "the handover").digits != 0
		case "S":
			r.explicit, r.separation = true, takeSeparation(w)
		case "DA":
			r.interference = takeInterferences(w)
		case "UA", "DT", "UT":
			takeInterferences(w)
			s.uncounted[field]++
		default:
			w.Failf("unknown field %s", input.Quote(field))
		}
	})
	s.relations[pair] = r
}
