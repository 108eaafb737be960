package format

import (
	"regexp"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
)

// foreignFormat is one that is not read, and is known so that it can be refused by its name.
type foreignFormat struct {
	name       string
	extensions []string
	// opening is as in [fileFormat], and fits no file of a format that is read.
	opening string
	advice  string
}

func foreignFormats() []foreignFormat {
	const toLP, toWCSP, toCSV = "convert it to LP or MPS", "toulbar2 can write it as a wcsp or cfn file", "save it as CSV"
	return []foreignFormat{
		{"WBO (weighted pseudo-Boolean)", []string{".wbo"}, `soft:\s*\d*\s*;`, toLP},
		{"OPB (pseudo-Boolean)", []string{".opb", ".pb"}, `((min|max):(\s*[-+]?\d+(\s+~?x\d+)+)+\s*;|([-+]?\d+(\s+~?x\d+)+\s*)+[<>]?=\s*[-+]?\d+\s*;)`, toLP},
		{"XCSP", []string{".xcsp", ".xcsp3"}, `(<\?xml[^>]*>\s*)?(<!--(.|\n)*?-->\s*)*<instance[\s>]`, toWCSP},
		{"XML", []string{".xml", ".graphml", ".osil"}, `<\?xml|<!doctype|<html`, ""},
		{"FlatZinc or MiniZinc", []string{".fzn", ".mzn", ".dzn"}, `(predicate\s+\w+\(|array\s*\[\d+\.\.|var\s+(bool|int|-?\d+\.\.\d+)\s*:)`, toLP},
		{"toulbar2's cp language", []string{".cp"}, "", toWCSP},
		{"pedigree (pre)", []string{".pre"}, "", toWCSP},
		{"BEP (satellite scheduling)", []string{".bep"}, "", toWCSP},
		{"BIF or Ergo (Bayesian network)", []string{".bif", ".erg", ".xdsl"}, `network\s+\S+\s*\{`, "convert it to uai"},
		{"AMPL or GAMS", []string{".nl", ".ampl", ".gms", ".zpl"}, "", toLP},
		{"QPLIB", []string{".qplib"}, "", ""},
		{"SDPA", []string{".dat-s"}, "", ""},
		{"SMT-LIB", []string{".smt2"}, `\((set-logic|set-info|declare-)`, ""},
		{"TSPLIB", []string{".tsp", ".atsp"}, "", ""},
		{"GML or DOT (graph)", []string{".gml", ".dot", ".gv"}, `(strict\s+)?(di)?graph(\s+\w+)?\s*[{\[]`, "convert it to a DIMACS graph"},
		{"QDIMACS", []string{".qdimacs"}, "", ""},
		{"a spreadsheet's own", []string{".xls", ".xlsx", ".ods", ".numbers"}, "", toCSV},
		{"PDF", []string{".pdf"}, `%PDF-`, ""},
	}
}

// refuseForeign returns an error if the extension, or else the start of the text, is that of a format that is not read.
func (s *Source) refuseForeign(extension string) error {
	head := skipComments(s.file.Text)
	opb := opensWith(s.file.Text, `\s*\*\s*#variable=`)
	formats := foreignFormats()
	i := slices.IndexFunc(formats, func(f foreignFormat) bool { return f.opening != "" && opensWith(head, f.opening) })
	if i < 0 {
		i = slices.IndexFunc(formats, func(f foreignFormat) bool {
			return slices.Contains(f.extensions, extension) || opb && slices.Contains(f.extensions, ".opb")
		})
	}
	if i >= 0 && formats[i].advice != "" {
		return s.file.Errorf(0, "the file is in %s format, which is not read: %s", formats[i].name, formats[i].advice)
	} else if i >= 0 {
		return s.file.Errorf(0, "the file is in %s format, which is not read", formats[i].name)
	}
	match := regexp.MustCompile(`^p[ \t]+([a-z]\w*)[ \t]+\d+([ \t]+\d+)*[ \t]*(\n|$)`).FindStringSubmatch(head[:min(len(head), 200)])
	switch {
	case match == nil || slices.Contains([]string{"cnf", "wcnf", "edge", "edges", "col", "band"}, match[1]):
		return nil
	case match[1] == "tw" || match[1] == "td":
		return s.file.Errorf(0, "this is a PACE graph, which has no domains or costs")
	}
	return s.file.Errorf(0, "the file is in the DIMACS format %s, which is not read", input.Quote("p "+match[1]))
}
