package lp

import (
	"strings"

	"github.com/freqcut/freqcut/internal/input"
)

type lpSection int

const (
	lpNoSection lpSection = iota
	lpMinimize
	lpMaximize
	lpConstraints
	lpBounds
	lpGeneral
	lpBinary
	lpEnd
	lpUnsupported
)

// lpSectionOf returns the section that a lower-case keyword opens.
func lpSectionOf(keyword string) lpSection {
	switch keyword {
	case "min", "minimize", "minimise", "minimum":
		return lpMinimize
	case "max", "maximize", "maximise", "maximum":
		return lpMaximize
	case "subject to", "such that", "st", "s.t.", "st.":
		return lpConstraints
	case "bound", "bounds":
		return lpBounds
	case "gen", "general", "generals", "integer", "integers":
		return lpGeneral
	case "bin", "binary", "binaries":
		return lpBinary
	case "end":
		return lpEnd
	case "semi", "semis", "semi-continuous", "sos", "pwl", "pwlobj", "lazy constraints", "user cuts", "general constraints":
		return lpUnsupported
	}
	return lpNoSection
}

type lpKind int

const (
	lpEOF lpKind = iota
	lpKeyword
	lpLabel // a name and a colon
	lpVariable
	lpNumber
	lpSign
	lpRelation // its text is "<", ">" or "="
	lpOther
)

type lpToken struct {
	kind lpKind
	text string
	line int
}

// lpScanner yields the tokens of an LP file. A keyword counts only at the start of a line.
type lpScanner struct {
	text, line string // what is left of the file, and of the current line
	number     int
}

func (s *lpScanner) next() lpToken {
	for s.line = strings.TrimSpace(s.line); s.line == ""; s.line = strings.TrimSpace(s.line) {
		if s.text == "" {
			return lpToken{lpEOF, "", s.number}
		}
		s.number++
		s.line, s.text, _ = strings.Cut(s.text, "\n")
		s.line, _, _ = strings.Cut(s.line, `\`)
		if keyword := s.keyword(); keyword != "" {
			return lpToken{lpKeyword, keyword, s.number}
		}
	}
	kind, length := s.measure()
	token := lpToken{kind, s.line[:length], s.number}
	s.line = s.line[length:]
	if rest := strings.TrimSpace(s.line); (kind == lpVariable || kind == lpNumber) && strings.HasPrefix(rest, ":") {
		token.kind, s.line = lpLabel, rest[1:]
	}
	if i := strings.IndexAny(token.text, "<>"); kind == lpRelation {
		token.text = token.text[max(i, 0):][:1]
	}
	return token
}

// keyword takes the one or two words of a section's name from the start of the line, if they are there.
func (s *lpScanner) keyword() string {
	first, afterFirst := cutWord(s.line)
	second, afterSecond := cutWord(afterFirst)
	if first == "" || len(first) > len("semi-continuous") {
		return ""
	}
	if phrase := strings.ToLower(first + " " + strings.TrimSuffix(second, ":")); lpSectionOf(phrase) != lpNoSection {
		s.line = afterSecond
		return phrase
	}
	// Before a colon, a relation or "free", the word is a name.
	word := strings.ToLower(first)
	if lpSectionOf(word) == lpNoSection || strings.IndexAny(second, ":<>=") == 0 || strings.EqualFold(second, "free") {
		return ""
	}
	s.line = afterFirst
	return word
}

func cutWord(text string) (word, rest string) {
	text = strings.TrimSpace(text)
	if i := strings.IndexAny(text, " \t\u00a0"); i >= 0 {
		return text[:i], text[i:]
	}
	return text, ""
}

// measure returns the kind and the length of the token that the line starts with.
func (s *lpScanner) measure() (lpKind, int) {
	line := s.line
	switch c := line[0]; {
	case strings.HasPrefix(line, "->"):
		return lpOther, 2
	case c == '+' || c == '-':
		return lpSign, 1
	case c == '<' || c == '>' || c == '=':
		if len(line) > 1 && (line[1] == '=' || c == '=' && (line[1] == '<' || line[1] == '>')) {
			return lpRelation, 2
		}
		return lpRelation, 1
	case isDigit(c) || c == '.':
		return lpNumber, numberLength(line)
	case strings.IndexByte("[]*^:,;/", c) >= 0:
		return lpOther, 1
	}
	length := strings.IndexAny(line, " \t\u00a0+-<>=*^:")
	if length < 0 {
		length = len(line)
	}
	if word := line[:length]; strings.EqualFold(word, "inf") || strings.EqualFold(word, "infinity") {
		return lpNumber, length
	}
	return lpVariable, length
}

func numberLength(text string) int {
	length := len(text) - len(strings.TrimLeft(text, "0123456789."))
	if rest := text[length:]; len(rest) > 1 && (rest[0] == 'e' || rest[0] == 'E') {
		digits := rest[1:]
		if digits[0] == '+' || digits[0] == '-' {
			digits = digits[1:]
		}
		if digits != "" && isDigit(digits[0]) {
			return len(text) - len(strings.TrimLeft(digits, "0123456789"))
		}
	}
	return length
}

// describe names a token for a message.
func (t lpToken) describe() string {
	switch {
	case t.kind == lpEOF:
		return "the end of the file"
	case t.text == "[" || t.text == "^" || t.text == "*":
		return "a quadratic term, which is not supported"
	case t.text == "->":
		return "an indicator constraint, which is not supported"
	}
	return input.Quote(t.text)
}
