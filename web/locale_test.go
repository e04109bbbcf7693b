package web

import (
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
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
	es, hasWords := localeFor(t, "es"), regexp.MustCompile(`^[A-Z][a-z ]`)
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

func TestDatesContractsAndTariffsAreNamedAsPeopleWriteThem(t *testing.T) {
	en, es := localeFor(t, "en"), localeFor(t, "es")
	for want, name := range map[string]func(*locale) string{
		"1 January / 1 de enero": func(l *locale) string { return l.DatePattern(metering.DatePattern{Month: 1, Day: 1}) },
		"Friday 26 March 2027 / viernes 26 de marzo de 2027": func(l *locale) string {
			return l.DatePattern(metering.DatePattern{Year: 2027, Month: 3, Day: 26, Weekday: 5})
		},
		"Sunday of any month / domingo de cualquier mes": func(l *locale) string { return l.DatePattern(metering.DatePattern{Weekday: 7}) },
		"every day of August / todos los días de agosto": func(l *locale) string { return l.DatePattern(metering.DatePattern{Month: 8}) },
		"June 2026 / Junio de 2026":                      func(l *locale) string { return l.Month(time.Date(2026, 6, 1, 0, 0, 0, 0, time.UTC)) },
		"Latent contract II / Contrato latente II":       func(l *locale) string { return l.Contract(2, true) },
		"3.0TD, Balearic Islands / 3.0TD, Baleares":      func(l *locale) string { return l.Tariff("3.0TD-balearics") },
		"schedule nightly / planificación nightly":       func(l *locale) string { return l.Author("schedule nightly") },
		"my-balearics / my-balearics":                    func(l *locale) string { return l.Tariff("my-balearics") },
	} {
		if got := name(en) + " / " + name(es); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// In Spanish, "programar" is writing to a meter, and "leer" is reading one.
func TestSpanishHasOneWordForSchedulingAndOneForReading(t *testing.T) {
	other := regexp.MustCompile(`(?i)(tarea|exportación) programada|\breco(ger|gida|ja)`)
	for english, spanish := range localeFor(t, "es").catalog {
		if other.MatchString(spanish) {
			t.Errorf("%q: %q", english, spanish)
		}
	}
}
