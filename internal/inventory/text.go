package inventory

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// guardMark in front of a cell makes a spreadsheet treat the rest as literal text.
const (
	guardMark     = "'"
	formulaStarts = "=+-@＝＋－＠"
)

var (
	hardSpaces          = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2007", " ")
	formulaErrorPattern = regexp.MustCompile(`^#(N/[AD]|[¡¿]?(REF|VALUE|VALOR|NAME|NOMBRE|NUM|NULL|NULO|DIV/0)[!?]|###+)$`)
	// A spreadsheet that expects semicolons starts a cell after each, quotes or not.
	innerFormulaPattern = regexp.MustCompile(`;('*[\s"]*[` + strings.Replace(formulaStarts, "-", `\-`, 1) + `])`)
)

func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || (r >= utf8.RuneSelf && unicode.Is(unicode.Cf, r))
	})
}

// clean removes what typing and pasting add to a cell: outer spaces, hard spaces, and the ="..." around a text.
func clean(text string) string {
	text = trim(text)
	if len(text) >= len(`=""`) && strings.HasPrefix(text, `="`) && strings.HasSuffix(text, `"`) {
		text = trim(strings.ReplaceAll(text[len(`="`):len(text)-1], `""`, `"`))
	}
	if strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		text = norm.NFC.String(hardSpaces.Replace(text))
	}
	return text
}

// bare cleans a value and removes a guardMark in front. It is for values that cannot start with an apostrophe.
func bare(text string) string { return strings.TrimPrefix(clean(text), guardMark) }

func isFormulaError(text string) bool {
	return strings.HasPrefix(text, "#") && formulaErrorPattern.MatchString(text)
}

// needsMark reports whether text, after any marks of its own, could run as a
// formula or would not be read as it is.
func needsMark(text string) bool {
	text = strings.TrimLeft(text, guardMark)
	first, _ := utf8.DecodeRuneInString(text)
	return strings.ContainsRune(formulaStarts, first) || clean(text) != text || isFormulaError(text)
}

// guard escapes text so that no spreadsheet runs it as a formula. unguard reverses that.
func guard(text string) string {
	if needsMark(text) {
		text = guardMark + text
	}
	if strings.Contains(text, ";") {
		text = innerFormulaPattern.ReplaceAllString(text, ";'$1")
	}
	return text
}

func unguard(text string) string {
	if strings.Contains(text, ";'") {
		text = innerFormulaPattern.ReplaceAllStringFunc(text, func(found string) string {
			return ";" + strings.TrimPrefix(found[1:], guardMark)
		})
	}
	if strings.HasPrefix(text, guardMark) && needsMark(text) {
		return text[len(guardMark):]
	}
	return clean(text)
}
