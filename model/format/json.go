package format

import (
	"encoding/json"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
)

// jsonReader walks JSON text. Unlike encoding/json it knows the line of each value, keeps numbers as
// they were written, and sees a repeated key.
type jsonReader struct{ *input.Words }

func newJSONReader(f *input.File) jsonReader {
	w := f.Words()
	w.Syntax = input.Syntax{Marks: "{}[],:", Quote: '"', Escape: '\\'}
	return jsonReader{w}
}

func (r jsonReader) sequence(opening, closing string, item func()) {
	if r.Expect(opening); r.Accept(closing) {
		return
	}
	for more := true; more; more = r.Accept(",") {
		item()
	}
	if !r.Accept(closing) {
		r.Failf(`expected "," or %q and found %s`, closing, input.Quote(r.Word(`"`+closing+`"`)))
	}
}

// array calls element at each element.
func (r jsonReader) array(element func()) { r.sequence("[", "]", element) }

// object calls member at the value of each key.
func (r jsonReader) object(member func(key string)) {
	r.sequence("{", "}", func() {
		if !strings.HasPrefix(r.Peek(), `"`) {
			r.Failf("expected a name in double quotes and found %s", input.Quote(r.Word("a name")))
		}
		key := r.scalar()
		r.Expect(":")
		member(key)
	})
}

// scalar returns the content of a string, the text of a number, or "" for null.
func (r jsonReader) scalar() string {
	word := r.Word("a value")
	switch {
	case word == "null" || word == "":
		return ""
	case word[0] != '"':
		if !json.Valid([]byte(word)) {
			r.Failf("expected a number or a text in double quotes and found %s", input.Quote(word))
		}
		return word
	case !strings.ContainsAny(word, "\\\n"):
		return word[1 : len(word)-1]
	}
	var text string
	if json.Unmarshal([]byte(word), &text) != nil {
		r.Failf("the text %s has a line break or a bad escape", input.Quote(word))
	}
	return text
}

// skip passes over a value of any kind.
func (r jsonReader) skip() {
	for depth := 0; r.Err() == nil; {
		switch r.Word("a value") {
		case "{", "[":
			depth++
		case "}", "]":
			depth--
		}
		if depth <= 0 {
			return
		}
	}
}

func jsonString(text string) string { return string(appendJSONString(nil, text)) }

func appendJSONString(to []byte, text string) []byte {
	if !strings.ContainsFunc(text, func(c rune) bool {
		return c < ' ' || c > '~' || c == '"' || c == '\\' || c == '<' || c == '>' || c == '&'
	}) {
		return append(append(append(to, '"'), text...), '"')
	}
	quoted, _ := json.Marshal(text) // A string always encodes.
	return append(to, quoted...)
}
