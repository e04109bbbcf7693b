package translate

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"headend/internal/metering"
)

var number = regexp.MustCompile(`^[-+]?\d+(\.\d+)?`)

// pattern is a format and its translation, each cut at its blanks, which come in the same order.
type pattern struct {
	english string
	// around is the English text before, between and after the blanks, and become is its translation.
	around, become []string
	blanks         []blank
	// weight counts the English letters around the blanks.
	weight int
}

// blank is a verb of the English format and the verb of the translation. If the second is %m,
// the blank holds another message. Otherwise it holds a value, such as a user's text.
type blank struct{ english, translated string }

func newPattern(english, translation string) pattern {
	p := pattern{english: english, around: around(english), become: around(translation), weight: letters(english)}
	translated := verbs(translation)
	for i, verb := range verbs(english) {
		p.blanks = append(p.blanks, blank{verb, translated[i]})
	}
	return p
}

func split(format string) (around, verbs []string) {
	for {
		before, verb, after := metering.CutVerb(format)
		if around = append(around, before); verb == "" {
			return around, verbs
		}
		verbs, format = append(verbs, verb), after
	}
}

func around(format string) []string {
	around, _ := split(format)
	return around
}

func verbs(format string) []string {
	_, verbs := split(format)
	return verbs
}

// letters counts the letters of a format outside its verbs.
func letters(format string) (count int) {
	for _, r := range strings.Join(around(format), "") {
		if unicode.IsLetter(r) {
			count++
		}
	}
	return count
}

// lengths gives the least and the most that the blank can take of the start of a text.
func (b blank) lengths(text string) (least, most int) {
	var whole string
	switch b.english[len(b.english)-1] {
	case 'q':
		whole, _ = strconv.QuotedPrefix(text)
	case 'd', 'f':
		whole = number.FindString(text)
	default:
		return 0, len(text)
	}
	return max(1, len(whole)), len(whole)
}
