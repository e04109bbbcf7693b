package translate

import (
	"regexp"
	"strings"
)

// These bound the work on a message that quotes a user's text. What lies beyond them stays in English.
const (
	longestMessage = 2000
	mostSteps      = 5000
)

// prose tells words from a value, such as an address or a time.
var prose = regexp.MustCompile(`(^| )[a-z]{2,} | [a-z]{2,}$`)

// rendering is a text as it will be shown, and how many of its bytes are still English.
type rendering struct {
	text    string
	english int
}

func untranslated(text string) rendering {
	if prose.MatchString(text) {
		return rendering{text, len(text)}
	}
	return rendering{text: text}
}

// search finds the way to read one message that leaves the least English.
type search struct {
	patterns []pattern
	done     map[string]rendering
	steps    int
}

func (s *search) best(text string) rendering {
	if known, done := s.done[text]; done {
		return known
	}
	best := untranslated(text)
	for i := range s.patterns {
		p := &s.patterns[i]
		rest, starts := strings.CutPrefix(text, p.around[0])
		if !starts || !strings.HasSuffix(text, p.around[len(p.blanks)]) {
			continue
		}
		r, fits := s.fill(p, 0, rest)
		if !fits || r.english > 0 && r.english >= best.english {
			continue
		}
		if best = (rendering{p.become[0] + r.text, r.english}); r.english == 0 {
			break
		}
	}
	s.done[text] = best
	return best
}

// fill fits a text to a pattern, from one of its blanks on.
func (s *search) fill(p *pattern, at int, text string) (best rendering, fits bool) {
	if at == len(p.blanks) {
		return best, text == ""
	}
	after := p.around[at+1]
	if !strings.Contains(text, after) {
		return best, false
	}
	least, most := p.blanks[at].lengths(text)
	if at == len(p.blanks)-1 {
		least = max(least, len(text)-len(after))
	}
	for end := least; end <= most && s.steps < mostSteps && (!fits || best.english > 0); end++ {
		rest, follows := strings.CutPrefix(text[end:], after)
		if !follows {
			continue
		}
		s.steps++
		tail, tailFits := s.fill(p, at+1, rest)
		if !tailFits {
			continue
		}
		value := s.value(p.blanks[at], text[:end])
		english := value.english + tail.english
		if (english == 0 || p.mayLeaveEnglish()) && (!fits || english < best.english) {
			best, fits = rendering{value.text + p.become[at+1] + tail.text, english}, true
		}
	}
	return best, fits
}

func (s *search) value(b blank, text string) rendering {
	switch {
	case b.verb == 'q' && b.nested:
		return s.best(text[1 : len(text)-1])
	case b.verb == 'q':
		return rendering{text: text}
	case b.nested:
		return s.best(text)
	}
	return untranslated(text)
}
