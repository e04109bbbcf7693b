package translate

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// sureWeight is how many letters of its own show that a format made a text, even if
// the blanks hold English that is not known. "use %s" would fit too much.
const sureWeight = 19

var (
	// blanks takes verbs that touch as one, since nothing tells where the first ends.
	blanks = regexp.MustCompile(`(?:%[-+.\d]*[a-zA-Z])+`)
	number = regexp.MustCompile(`^[-+]?\d+(\.\d+)?`)
)

// pattern is a format and its translation, each cut at its blanks, which come in the same order.
type pattern struct {
	english        string
	around, become []string
	blanks         []blank
	// weight counts the letters around the blanks.
	weight int
}

type blank struct {
	// verb is the last letter of the English one.
	verb byte
	// nested is set where the translation has %m: the blank holds a message. Any other holds a value, such as a user's text.
	nested bool
}

func newPattern(english, translation string) pattern {
	p := pattern{english: english, around: around(english), become: around(translation)}
	translated := verbs(translation)
	for i, verb := range verbs(english) {
		p.blanks = append(p.blanks, blank{verb: verb[len(verb)-1], nested: i < len(translated) && translated[i] == "%m"})
	}
	for _, r := range strings.Join(p.around, "") {
		if unicode.IsLetter(r) {
			p.weight++
		}
	}
	return p
}

func verbs(format string) []string {
	return blanks.FindAllString(strings.ReplaceAll(format, "%%", " "), -1)
}

func around(format string) []string {
	const percent = "\x00"
	parts := blanks.Split(strings.ReplaceAll(format, "%%", percent), -1)
	for i := range parts {
		parts[i] = strings.ReplaceAll(parts[i], percent, "%")
	}
	return parts
}

// mayLeaveEnglish is true too of the marks between clauses, each of which reads well alone.
func (p *pattern) mayLeaveEnglish() bool {
	return p.weight >= sureWeight || p.weight == 0 && (p.around[1] == "; " || p.around[1] == ": ")
}

// lengths gives the least and the most that the blank can take of the start of a text.
func (b blank) lengths(text string) (least, most int) {
	var whole string
	switch b.verb {
	case 'q':
		whole, _ = strconv.QuotedPrefix(text)
	case 'd', 'f':
		whole = number.FindString(text)
	default:
		return 0, len(text)
	}
	return max(1, len(whole)), len(whole)
}
