// Package translate puts the product's English messages into another language.
// They are stored, and given by REST and SOAP, as finished text, so it finds
// the formats that made a text, and fills in their translations.
package translate

import (
	"cmp"
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"slices"
	"sync"
)

//go:embed es es_frame_values.json
var files embed.FS

// Catalog translates into one language. A nil one leaves everything in English.
type Catalog struct {
	// patterns are the longest first, so that the most particular is tried first.
	// Those of marks alone come last, in the order ; : , (
	patterns    []pattern
	frameValues glossary
}

// Spanish gives the Spanish catalog.
var Spanish = sync.OnceValue(func() *Catalog {
	return newCatalog(load("es/*.json"), load("es_frame_values.json"))
})

func newCatalog(formats, frameValues map[string]string) *Catalog {
	c := &Catalog{frameValues: newGlossary(frameValues)}
	for english, translation := range formats {
		c.patterns = append(c.patterns, newPattern(english, translation))
	}
	slices.SortFunc(c.patterns, func(a, b pattern) int {
		return cmp.Or(cmp.Compare(b.weight, a.weight), cmp.Compare(b.english, a.english))
	})
	return c
}

// load joins files of English texts and their translations. They are embedded, and a test loads them.
func load(glob string) map[string]string {
	texts := map[string]string{}
	names, _ := fs.Glob(files, glob)
	for _, name := range names {
		data, _ := files.ReadFile(name)
		if err := json.Unmarshal(data, &texts); err != nil {
			panic(fmt.Errorf("%s: %w", name, err))
		}
	}
	return texts
}

// Message translates what it knows of a message, and leaves the rest as it is.
func (c *Catalog) Message(english string) string {
	if c == nil || len(english) > longestMessage {
		return english
	}
	s := search{patterns: c.patterns, done: map[string]rendering{}}
	return s.best(english).text
}
