package web

import (
	"cmp"
	"encoding/json"
	"fmt"
	"html/template"
	"io/fs"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"golang.org/x/text/number"

	"headend/internal/metering"
	"headend/internal/validation"
	"headend/web/translate"
)

const languageCookie = "headend_language"

// locale is one language, with its way of writing numbers and dates.
type locale struct {
	Code        string
	dateLayout  string
	decimalMark string
	printer     *message.Printer
	// catalog has each English text's translation.
	catalog map[string]string
	// messages translates what comes from below the panel, already in words.
	messages *translate.Catalog
	// labels are those of the protocols' properties, by name.
	labels    map[string]metering.Phrase
	templates sync.Map
}

// locales has the panel's languages by their codes.
type locales map[string]*locale

// newLocales takes the labels and the translations that the protocols bring.
func newLocales(drivers metering.Drivers) (locales, error) {
	spanish, err := translate.Spanish(drivers.Translations()...)
	labels := map[string]metering.Phrase{}
	for _, property := range drivers.Properties() {
		labels[property.Name] = property.Label
	}
	return locales{
		"en": {Code: "en", labels: labels, dateLayout: "2 Jan 2006", decimalMark: ".", printer: message.NewPrinter(language.BritishEnglish)},
		"es": {
			Code: "es", dateLayout: "02/01/2006", decimalMark: ",", printer: message.NewPrinter(language.Spanish),
			catalog: loadCatalog("es"), messages: spanish, labels: labels,
		},
	}, err
}

// loadCatalog joins a language's files. They are embedded, and a test loads them.
func loadCatalog(code string) map[string]string {
	catalog := map[string]string{}
	names, _ := fs.Glob(files, "locales/"+code+"_*.json")
	for _, name := range names {
		data, _ := files.ReadFile(name)
		if err := json.Unmarshal(data, &catalog); err != nil {
			panic(fmt.Errorf("%s: %w", name, err))
		}
	}
	return catalog
}

// Spain's other languages fall back to Spanish, and the rest to English.
var languages = language.NewMatcher([]language.Tag{language.English, language.Spanish})

// of gives the language that the user chose, or else the browser's.
func (l locales) of(r *http.Request) *locale {
	if chosen, err := r.Cookie(languageCookie); err == nil && l[chosen.Value] != nil {
		return l[chosen.Value]
	}
	_, index := language.MatchStrings(languages, r.Header.Get("Accept-Language"))
	return l[[]string{"en", "es"}[index]]
}

// T translates English text, and fills in its verbs as Sprintf does, with numbers in the language's form.
func (l *locale) T(english string, args ...any) string {
	text := cmp.Or(l.catalog[english], english)
	if len(args) == 0 {
		return text
	}
	return l.printer.Sprintf(text, args...)
}

// failure translates an error. The field's name stays, as the API has it.
func (l *locale) failure(english *metering.Error) *metering.Error {
	if english == nil {
		return nil
	}
	translated := *english
	translated.Message = l.messages.Message(english.Message, english.Translatable)
	return &translated
}

// Number writes a number, or a pointer to one. An amount keeps every digit, and any other number at most one decimal.
func (l *locale) Number(value any) string {
	switch given := value.(type) {
	case metering.Decimal:
		return l.amount(given)
	case *metering.Decimal:
		if given == nil {
			return absent
		}
		return l.amount(*given)
	case *float64:
		if given == nil {
			return absent
		}
		value = *given
		if math.Abs(*given) < 0.05 {
			// It would round to -0.
			value = 0
		}
	}
	return l.printer.Sprint(number.Decimal(value, number.MaxFractionDigits(1)))
}

// amount gives only the whole part to the printer, which takes decimals as a float.
func (l *locale) amount(amount metering.Decimal) string {
	whole, decimals, _ := strings.Cut(amount.Abs().String(), ".")
	if n, err := strconv.ParseInt(whole, 10, 64); err == nil {
		whole = l.printer.Sprint(number.Decimal(n))
	}
	if amount.Sign() < 0 {
		whole = "-" + whole
	}
	if decimals == "" {
		return whole
	}
	return whole + l.decimalMark + decimals
}

// Decimals writes a measurement with at most that many decimals.
func (l *locale) Decimals(value float64, most int) string {
	return l.printer.Sprint(number.Decimal(value, number.MaxFractionDigits(most)))
}

// absent stands for a value that there is none of.
const absent = "–"

// Date writes a day.
func (l *locale) Date(day metering.Date) string {
	if day == 0 {
		return absent
	}
	return day.Start(time.UTC).Format(l.dateLayout)
}

// Time writes an instant to the minute, in a meter's zone, or with none in the default one.
func (l *locale) Time(t time.Time, zone ...string) string { return l.format(t, " 15:04", zone) }

// Moment is Time to the second.
func (l *locale) Moment(t time.Time, zone ...string) string { return l.format(t, " 15:04:05", zone) }

func (l *locale) format(t time.Time, clock string, zone []string) string {
	if t.IsZero() {
		return absent
	}
	return t.In(metering.MustZone(cmp.Or(cmp.Or(zone...), metering.DefaultZone))).Format(l.dateLayout + clock)
}

func (l *locale) functions() template.FuncMap {
	return template.FuncMap{
		"t": l.T, "number": l.Number, "decimals": l.Decimals, "date": l.Date, "time": l.Time, "moment": l.Moment,
		"contract": l.Contract, "numeral": translate.Numeral, "datePattern": l.DatePattern, "month": l.Month, "tariff": l.Tariff,
		"author": l.Author, "word": l.Word, "message": l.messages.Message, "frame": l.messages.Frame, "segment": url.PathEscape,
		"fieldValue": l.FieldValue, "withheldEvenIfAccepted": validation.WithheldEvenIfAccepted,
		"rules": func() []option { return optionsOf(l, metering.Rules...) },
	}
}
