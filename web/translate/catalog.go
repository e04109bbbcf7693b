// Package translate puts the product's messages into another language.
// A metering.Message is looked up by its id. For a text that has no id, the
// package searches for the formats that made it. Either way, the result is
// wholly in the other language, or else is the English as it came.
package translate

import (
	"cmp"
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strconv"
	"strings"

	"headend/internal/metering"
)

//go:embed es es_frame_values.json es_system.json
var files embed.FS

// Catalog translates into one language. A nil one leaves everything in English.
type Catalog struct {
	// formats has the translation of each id.
	formats map[string]string
	// patterns are the formats again, for the search. The longest come first, since they are the most particular.
	// Those of punctuation alone come last, in the order ; : , (
	patterns []pattern
	// system has the translation of the commonest errors of the operating system and of Go's library.
	system map[string]string
	// detail is the format that sets apart any other text of theirs.
	detail      string
	frameValues glossary
}

// Spanish makes the Spanish catalog. A protocol brings its own translations as an extra
// file system with files es/*.json, each an object of English formats and their Spanish.
func Spanish(extra ...fs.FS) (*Catalog, error) {
	formats, err := load("es/*.json", append(slices.Clip(extra), files)...)
	if err != nil {
		return nil, err
	}
	system, err := load("es_system.json", files)
	if err != nil {
		return nil, err
	}
	frameValues, err := load("es_frame_values.json", files)
	if err != nil {
		return nil, err
	}
	c := &Catalog{formats: formats, system: system, detail: "detalle técnico «%s»", frameValues: newGlossary(frameValues)}
	for english, translation := range formats {
		if len(verbs(english)) != len(verbs(translation)) {
			return nil, fmt.Errorf("%q and its translation %q differ in their number of verbs", english, translation)
		}
		c.patterns = append(c.patterns, newPattern(english, translation))
	}
	slices.SortFunc(c.patterns, func(a, b pattern) int {
		return cmp.Or(cmp.Compare(b.weight, a.weight), cmp.Compare(b.english, a.english))
	})
	return c, nil
}

// load joins files of English texts and their translations. If two have the same text, the later one wins.
func load(glob string, sources ...fs.FS) (map[string]string, error) {
	all := map[string]string{}
	for _, source := range sources {
		names, err := fs.Glob(source, glob)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			var texts map[string]string
			data, err := fs.ReadFile(source, name)
			if err == nil {
				err = json.Unmarshal(data, &texts)
			}
			if err != nil {
				return nil, fmt.Errorf("translations in %s: %w", name, err)
			}
			maps.Copy(all, texts)
		}
	}
	return all, nil
}

// Message translates a text by the id that was kept with it. If it has none, Message searches for its formats.
func (c *Catalog) Message(english string, kept ...metering.Message) string {
	if c == nil {
		return english
	}
	var translation string
	var ok bool
	if len(kept) > 0 && kept[0].ID != "" {
		translation, ok = c.render(kept[0])
	} else {
		translation, ok = c.search(english)
	}
	if !ok {
		return english
	}
	return translation
}

// render fails if any id in the message has no translation.
func (c *Catalog) render(m metering.Message) (translation string, ok bool) {
	if m.Foreign {
		if found, ok := c.search(m.Text); ok {
			return found, true
		}
		return fmt.Sprintf(c.detail, m.Text), true
	}
	if m.ID == "" {
		return m.Text, true
	}
	format, known := c.formats[m.ID]
	if !known {
		if needsTranslation(m.ID) {
			return "", false
		}
		format = m.ID
	}
	var text strings.Builder
	for _, arg := range m.Args {
		value, ok := c.render(arg)
		if !ok {
			return "", false
		}
		before, verb, after := metering.CutVerb(format)
		text.WriteString(before + localValue(verb, value))
		format = after
	}
	end, _, _ := metering.CutVerb(format)
	return text.String() + end, true
}

// needsTranslation is false for punctuation between arguments, and for a lone name, such as a channel's OBIS code.
func needsTranslation(id string) bool {
	return letters(id) > 0 && strings.ContainsAny(id, " %")
}

// localValue writes a value as the translation's verb asks: with a decimal comma for %f, and as a Roman numeral for %r.
func localValue(verb, value string) string {
	switch verb {
	case "%f":
		return strings.Replace(value, ".", ",", 1)
	case "%r":
		if number, err := strconv.Atoi(value); err == nil {
			return Numeral(number)
		}
	}
	return value
}

// Numeral writes a contract's number as I, II or III.
func Numeral(contract int) string {
	if contract < 1 || contract > metering.Contracts {
		return strconv.Itoa(contract)
	}
	return strings.Repeat("I", contract)
}
