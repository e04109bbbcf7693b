package translate

import (
	"maps"
	"regexp"
	"slices"
	"strings"
)

const clauseMark = "; "

// Frame is a trace's text for one frame.
type Frame struct {
	Words string
	// Fields are the values that keep the API's English names. A page shows them apart from the words, as code.
	Fields string
}

// Frame translates a trace's text for a frame. After the ASDU's header come its
// values, which are lists and not sentences.
func (c *Catalog) Frame(english string) Frame {
	clauses := strings.Split(english, clauseMark)
	if c == nil || len(clauses) < 2 || !strings.HasPrefix(clauses[1], "ASDU ") {
		return Frame{Words: c.Message(english)}
	}
	var words, fields []string
	for i, clause := range clauses {
		switch {
		case i < 2 || strings.HasPrefix(clause, "bad frame "):
			translation, ok := c.search(clause)
			if !ok {
				return Frame{Words: english}
			}
			words = append(words, translation)
		case c.frameValues.covers(clause):
			words = append(words, c.frameValues.translate(clause))
		default:
			fields = append(fields, clause)
		}
	}
	return Frame{strings.Join(words, clauseMark), strings.Join(fields, clauseMark)}
}

// glossary translates word by word.
type glossary struct {
	terms map[string]string
	term  *regexp.Regexp
}

func newGlossary(terms map[string]string) glossary {
	var choices []string
	// Backwards, a term comes before any that is its start.
	for _, term := range slices.Backward(slices.Sorted(maps.Keys(terms))) {
		if choice := regexp.QuoteMeta(term); strings.HasPrefix(term, "(") {
			choices = append(choices, choice)
		} else {
			choices = append(choices, `\b`+choice+`\b`)
		}
	}
	return glossary{terms, regexp.MustCompile(strings.Join(choices, "|"))}
}

// englishWord finds a word that is no part of a time or of a number.
var englishWord = regexp.MustCompile(`[a-z]{2,}`)

// covers reports whether a clause has no word but the glossary's terms.
func (g glossary) covers(clause string) bool {
	return !englishWord.MatchString(g.term.ReplaceAllString(clause, ""))
}

func (g glossary) translate(clause string) string {
	return g.term.ReplaceAllStringFunc(clause, func(term string) string { return g.terms[term] })
}
