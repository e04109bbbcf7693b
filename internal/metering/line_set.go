package metering

import (
	"maps"
	"slices"
)

// LineSet collects the line options that the rows of a file give. The zero value is empty.
type LineSet struct {
	// mentions are keyed by the line's identity. A line that has no options is left out, to save memory.
	mentions map[string]lineMention
}

// lineMention holds the address and options as text, which takes a third of the memory.
type lineMention struct {
	text string
	row  int
}

// Add takes a row's line. It refuses options that contradict an earlier row's, since a line has one set for all its
// meters.
func (s *LineSet) Add(row int, address LineAddress, options LineOptions) error {
	// A modem line's identity leaves out its pool.
	if options == (LineOptions{}) && address.Kind != LineModem {
		return nil
	}
	identity := address.Identity()
	earlierAddress, earlierOptions, seen := s.Get(identity)
	text := address.With(options.Over(earlierOptions))
	if seen && text != earlierAddress.With(earlierOptions.Over(options)) {
		return Invalid("line", "row %d has the same line as %s; a line has one set of options for all its meters", s.mentions[identity].row, s.mentions[identity].text)
	}
	if s.mentions == nil {
		s.mentions = map[string]lineMention{}
	}
	if !seen || options != (LineOptions{}) {
		s.mentions[identity] = lineMention{text: text, row: row}
	}
	return nil
}

// Get gives a line's address, with the options of all the rows that name it.
func (s *LineSet) Get(identity string) (address LineAddress, options LineOptions, found bool) {
	mention, found := s.mentions[identity]
	if found {
		// With wrote the text, so it parses.
		address, options, _ = ParseLine(mention.text)
	}
	return address, options, found
}

// Identities gives the lines whose options the file may change.
func (s *LineSet) Identities() []string { return slices.Sorted(maps.Keys(s.mentions)) }
