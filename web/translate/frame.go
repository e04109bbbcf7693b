package translate

import (
	"maps"
	"regexp"
	"slices"
	"strings"
)

const clauseMark = "; "

// Frame translates a trace's words for a frame. After the ASDU's header come its
// values, which are lists and not sentences.
func (c *Catalog) Frame(english string) string {
	clauses := strings.Split(english, clauseMark)
	if c == nil || len(clauses) < 2 || !strings.HasPrefix(clauses[1], "ASDU ") {
		return c.Message(english)
	}
	for i, clause := range clauses {
		if i < 2 || strings.HasPrefix(clause, "bad frame ") {
			clauses[i] = c.Message(clause)
		} else {
			clauses[i] = c.frameValues.translate(clause)
		}
	}
	return strings.Join(clauses, clauseMark)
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

// translate takes only the clauses that start with a term. The others keep the API's
// names, and are the only ones that can hold a meter's own text.
func (g glossary) translate(clause string) string {
	if g.terms[clause[:max(0, strings.IndexAny(clause, " ["))]] == "" {
		return clause
	}
	return g.term.ReplaceAllStringFunc(clause, func(term string) string { return g.terms[term] })
}
