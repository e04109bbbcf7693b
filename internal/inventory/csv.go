package inventory

import (
	"iter"
	"regexp"
	"slices"
	"strings"

	"headend/internal/metering"
)

const (
	delimiters = ",;\t|"
	maxColumns = 1 << 14
)

var sepPattern = regexp.MustCompile(`^(?i)"?sep=([[:punct:]\t ])"?[,;\t ]*\n`)

func readCSV(text string) (iter.Seq[record], error) {
	// A table pasted from a chat or a wiki keeps its closing fence.
	text = strings.TrimSuffix(strings.TrimRight(text, "\n"), "\n```")
	candidates := delimiters
	// Excel hides the "sep=" line, so it is not counted as a row. The file may since have been saved with another
	// delimiter, so the line only gives the first guess.
	if sep := sepPattern.FindStringSubmatch(text); sep != nil {
		text, candidates = text[len(sep[0]):], sep[1]+delimiters
	}
	delimiter, best := candidates[0], 0
	for _, candidate := range []byte(candidates) {
		if known := len(findHeader(firstRecords(splitCSV(text, candidate)), commonHeadings).columns); known > best {
			delimiter, best = candidate, known
		}
	}
	records := splitCSV(text, delimiter)
	// Only a file with this many lines is worth counting the rows of.
	if strings.Count(text, "\n") >= maxRows {
		rows := 0
		for range records {
			if rows++; rows > maxRows {
				return nil, errTooManyRows
			}
		}
	}
	return records, nil
}

// splitCSV gives the rows that are not empty. It replaces encoding/csv, which either refuses the quotes that people
// type, or reads all the rows after an unclosed quote as one cell.
func splitCSV(text string, delimiter byte) iter.Seq[record] {
	return func(yield func(record) bool) {
		var cells []cell
		for text, number := text, 1; text != ""; number++ {
			r := record{number: number}
			cells = cells[:0]
			for more := true; more; r.width++ {
				value, rest, closed := cutField(text, delimiter)
				if !closed {
					r.fault = metering.Problemf("a quotation mark is opened and not closed; close it or remove it")
				}
				if trim(value) != "" && len(cells) <= maxColumns {
					cells = append(cells, cell{text: value, column: int32(min(r.width, maxColumns))})
				}
				more = rest != "" && rest[0] == delimiter
				text = rest[min(1, len(rest)):]
			}
			if r.cells = slices.Clone(cells); len(cells) > 0 && !yield(r) {
				return
			}
		}
	}
}

// cutField gives the first field of text, and the rest from its delimiter or line end.
func cutField(text string, delimiter byte) (value, rest string, closed bool) {
	padding := " "
	if delimiter == ' ' {
		padding = ""
	}
	end := 0
	for end < len(text) && text[end] != delimiter && text[end] != '\n' {
		end++
	}
	quoted, opens := strings.CutPrefix(strings.TrimLeft(text, padding), `"`)
	if !opens {
		return text[:end], text[end:], true
	}
	if at := closingQuote(quoted); at >= 0 {
		rest = strings.TrimLeft(quoted[at+1:], padding)
		if rest == "" || rest[0] == delimiter || rest[0] == '\n' {
			// A cell that is too long either way is not worth a copy.
			if value = quoted[:at]; len(value) <= 2*longestCell {
				value = strings.ReplaceAll(value, `""`, `"`)
			}
			return value, rest, true
		}
	}
	// The quotes may be part of the text, as in: "El Pino" bakery.
	return text[:end], text[end:], strings.Count(text[:end], `"`)%2 == 0
}

func closingQuote(text string) int {
	for at := 0; ; at += len(`""`) {
		next := strings.IndexByte(text[at:], '"')
		if next < 0 {
			return -1
		}
		if at += next; !strings.HasPrefix(text[at:], `""`) {
			return at
		}
	}
}
