package translate

import (
	"regexp"
	"strings"
)

// These bound the work on a text that quotes a user's input. A text beyond them stays in English.
const (
	longestText = 2000
	mostSteps   = 5000
)

// sureWeight is how many letters of its own show that a format made a text. "use %s" would fit too much.
const sureWeight = 19

var (
	// prose tells words from a value, such as an address or a time.
	prose     = regexp.MustCompile(`(^| )[a-z]{2,} | [a-z]{2,}$`)
	clauseEnd = regexp.MustCompile(`[;:,] `)
	// systemError matches how Go reports a failed system call: the operation, its address or path, and the reason.
	systemError = regexp.MustCompile(`^[a-z]+(?: tcp[46]?)?(?: (\S+))?: (?:[a-z]+: )?([^:]+)$`)
)

// search translates a text that has no id, by finding the formats that made it. It fails if any English would be left.
func (c *Catalog) search(english string) (translation string, ok bool) {
	if len(english) > longestText {
		return "", false
	}
	s := search{Catalog: c, done: map[string]match{}}
	found := s.message(english)
	return found.text, found.ok && found.text != english
}

// match is the translation of a part of the text, if there is one.
type match struct {
	text string
	ok   bool
}

// search is the state of the search in one text.
type search struct {
	*Catalog
	done  map[string]match
	steps int
}

func (s *search) message(text string) match {
	found, done := s.done[text]
	if !done {
		found = s.firstMatch(text)
		s.done[text] = found
	}
	return found
}

func (s *search) firstMatch(text string) match {
	if reason, known := s.system[text]; known {
		return match{reason, true}
	}
	if parts := systemError.FindStringSubmatch(text); parts != nil && s.system[parts[2]] != "" {
		return match{strings.TrimPrefix(parts[1]+": ", ": ") + s.system[parts[2]], true}
	}
	for i := range s.patterns {
		p := &s.patterns[i]
		rest, starts := strings.CutPrefix(text, p.around[0])
		if !starts || !strings.HasSuffix(text, p.around[len(p.blanks)]) {
			continue
		}
		if found := s.fill(p, 0, rest); found.ok {
			return match{p.become[0] + found.text, true}
		}
	}
	return match{text, !prose.MatchString(text)}
}

// fill fits a text to a pattern, from one of its blanks on.
func (s *search) fill(p *pattern, at int, text string) match {
	if at == len(p.blanks) {
		return match{ok: text == ""}
	}
	after := p.around[at+1]
	if !strings.Contains(text, after) {
		return match{}
	}
	least, most := p.blanks[at].lengths(text)
	if at == len(p.blanks)-1 {
		least = max(least, len(text)-len(after))
	}
	for end := least; end <= most && s.steps < mostSteps; end++ {
		rest, follows := strings.CutPrefix(text[end:], after)
		if !follows {
			continue
		}
		s.steps++
		if tail := s.fill(p, at+1, rest); tail.ok {
			if value := s.value(p, at, text[:end]); value.ok {
				return match{value.text + p.become[at+1] + tail.text, true}
			}
		}
	}
	return match{}
}

// value translates the text in one blank of a pattern.
func (s *search) value(p *pattern, at int, text string) match {
	b := p.blanks[at]
	switch quoted, nested := b.english == "%q", b.translated == "%m"; {
	case at == 0 && p.around[0] == "" && p.become[0] != "" && clauseEnd.MatchString(text):
		// The translation puts words before this blank, so they would land in front of an earlier clause.
		return match{}
	case quoted && nested:
		return s.message(text[1 : len(text)-1])
	case nested:
		return s.message(text)
	case quoted || !prose.MatchString(text):
		return match{localValue(b.translated, text), true}
	}
	// Several words are a user's text, such as a column's heading, only inside a clause of a pattern that surely fits.
	return match{text, p.weight >= sureWeight && p.around[at+1] != "" && !strings.ContainsAny(text, ";:,(")}
}
