package web

import (
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"headend/internal/command"
)

var (
	translated = regexp.MustCompile(`(?:[{( ]t |\.T\()("(?:[^"\\]|\\.)*")`)
	verb       = regexp.MustCompile(`%[.\d]*[a-z%]`)
)

func localeFor(t *testing.T, code string) *locale {
	t.Helper()
	all, err := newLocales(nil)
	if err != nil {
		t.Fatal(err)
	}
	return all[code]
}

func englishTexts(t *testing.T) map[string]bool {
	texts := map[string]bool{}
	for _, english := range words {
		texts[english] = true
	}
	templates, _ := fs.Glob(os.DirFS("."), "templates/*.html")
	sources, _ := fs.Glob(os.DirFS("."), "*.go")
	for _, name := range slices.Concat(templates, sources) {
		source, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		for _, found := range translated.FindAllStringSubmatch(string(source), -1) {
			if english, err := strconv.Unquote(found[1]); err == nil && !strings.HasSuffix(name, "_test.go") {
				texts[english] = true
			}
		}
	}
	return texts
}

func TestEveryTextIsInSpanishWithTheSameVerbs(t *testing.T) {
	catalog := localeFor(t, "es").catalog
	for english := range englishTexts(t) {
		spanish := catalog[english]
		if spanish == "" || !slices.Equal(verb.FindAllString(english, -1), verb.FindAllString(spanish, -1)) {
			t.Errorf("%q: %q", english, spanish)
		}
	}
}

func TestATinyDriftIsNotMinusZero(t *testing.T) {
	if got := localeFor(t, "en").Number(new(-0.002)); got != "0" {
		t.Errorf("got %s", got)
	}
}

func TestNumbersFollowTheLanguage(t *testing.T) {
	if got := localeFor(t, "es").Number(1234567.25) + " " + localeFor(t, "en").Number(1234567); got != "1.234.567,2 1,234,567" {
		t.Errorf("got %s", got)
	}
}

func TestEveryTextOfACommandsFormIsInSpanish(t *testing.T) {
	es, hasWords := localeFor(t, "es"), regexp.MustCompile(`^[A-Z]`)
	for _, kind := range command.Types() {
		texts := []string{kind.Label}
		for _, input := range kind.Inputs {
			texts = append(texts, input.Label, input.Hint)
			for _, choice := range input.Choices {
				texts = append(texts, choice.Label)
			}
		}
		for _, english := range texts {
			if hasWords.MatchString(english) && es.catalog[english] == "" && es.Label(english) == english {
				t.Errorf("%s: translate %q in web/translate/es/commands.json", kind.Name, english)
			}
		}
	}
}
