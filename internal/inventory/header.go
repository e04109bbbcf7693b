package inventory

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"headend/internal/metering"

	"golang.org/x/text/unicode/norm"
)

const (
	headerSearchRows = 100
	maxHeadingLength = 100
	// longestHeadingShown bounds the list of ignored columns.
	longestHeadingShown = 300
)

var (
	// commonHeadings are enough to tell which delimiter, or which sheet, has the meters.
	commonHeadings = indexHeadings(nil)
	remarkPattern  = regexp.MustCompile(`\(.*\)|\[.*\]`)
	fillerWords    = []string{"de", "del", "la", "el", "optional", "opcional", "required", "obligatorio"}
)

// header is the row of headings, and the fields that it names.
type header struct {
	record
	// index is its place among the file's records.
	index   int
	fields  map[int32]*field
	columns map[*field]int32
	// understood are the columns that have a field, in order.
	understood           []int32
	hasKeys, hasTextKeys bool
	known                headingIndex
}

// headingIndex finds a field by any of its headings, folded.
type headingIndex map[string]*field

func indexHeadings(properties []metering.Property) headingIndex {
	index := headingIndex{}
	for _, f := range fields {
		for heading := range strings.SplitSeq(f.name+","+f.aliases, ",") {
			index[fold(heading)] = f
		}
	}
	for _, property := range properties {
		index[fold(property.Name)] = propertyField(property)
	}
	return index
}

// fold drops a heading's case, accents, punctuation and filler words.
func fold(heading string) string {
	letters := strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Mn, r):
			return -1
		case unicode.IsLetter(r), unicode.IsDigit(r):
			return unicode.ToLower(r)
		}
		return ' '
	}, norm.NFKD.String(heading))
	words := slices.DeleteFunc(strings.Fields(letters), func(word string) bool { return slices.Contains(fillerWords, word) })
	return strings.Join(words, "")
}

func (index headingIndex) fieldOf(heading string) *field {
	if len(heading) > maxHeadingLength {
		return nil
	}
	if f := index[fold(heading)]; f != nil {
		return f
	}
	// Remarks in brackets are ignored, except on a key, where they may say which key it is.
	if f := index[fold(remarkPattern.ReplaceAllString(heading, ""))]; f != nil && !f.secret {
		return f
	}
	return nil
}

// findHeader picks the early row that names the most fields, and so passes
// over any title.
func findHeader(records []record, known headingIndex) header {
	var best header
	for i, r := range records[:min(len(records), headerSearchRows)] {
		h := header{record: r, index: i, known: known, fields: map[int32]*field{}, columns: map[*field]int32{}}
		for _, c := range r.cells {
			if f := known.fieldOf(c.text); f != nil {
				h.hasKeys, h.hasTextKeys = h.hasKeys || f.secret, h.hasTextKeys || f.textKey
				// A field's own name beats an alias: "Contador" beside "id" is something else.
				if column, taken := h.columns[f]; !taken || (isOwnName(c.text, f) && !isOwnName(r.at(column).text, f)) {
					h.columns[f] = c.column
				}
			}
		}
		for f, column := range h.columns {
			h.fields[column] = f
		}
		if len(h.columns) > len(best.columns) {
			best = h
		}
	}
	best.understood = slices.Sorted(maps.Keys(best.fields))
	return best
}

func isOwnName(heading string, f *field) bool { return fold(heading) == fold(f.name) }

func (h header) has(f *field) bool {
	_, found := h.columns[f]
	return found
}

func (h header) check() error {
	switch {
	case len(h.columns) == 0:
		return metering.Problemf("no row of headings was found; above the meters, put id, line, link_address and read_key, each in a cell of its own")
	case !h.has(idField):
		return metering.Problemf("the headings in row %d have no id; add a column of that name, with an id for each meter", h.number)
	}
	return nil
}

func (h header) heading(column int32) string {
	return strings.Join(strings.Fields(bare(metering.Shorten(h.at(column).text, longestHeadingShown))), " ")
}

// isRepeatedBy recognises the headings of a second file that was pasted on.
func (h header) isRepeatedBy(r record) bool {
	return len(h.cells) > 1 && slices.EqualFunc(h.cells, r.cells, func(a, b cell) bool {
		return a.column == b.column && trim(a.text) == trim(b.text)
	})
}

// checkHeadings records the heading of each field. It rejects repeated and mistyped headings, and lists the others as
// ignored.
func (f *File) checkHeadings(h header) {
	f.headings = map[string]string{}
	for known, column := range h.columns {
		f.headings[known.name] = h.heading(column)
	}
	for _, c := range h.cells {
		if h.fields[c.column] != nil {
			continue
		}
		heading := h.heading(c.column)
		named := h.known.fieldOf(c.text)
		if named != nil && (named != idField || isOwnName(heading, named) == isOwnName(f.Heading(named.name), named)) {
			f.reject(h.number, heading, "columns %s and %s both give %s; remove or rename one",
				columnName(h.columns[named]), columnName(c.column), named.name)
		} else if meant := h.mistyped(heading); meant != nil {
			f.reject(h.number, heading, "this heading is unknown, but close to %s; correct it, or give it a clearly different name to have the column ignored", meant.name)
		} else {
			f.Ignored = append(f.Ignored, heading)
		}
	}
}
