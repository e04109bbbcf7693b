package inventory

import (
	"cmp"
	"encoding/xml"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	// mostStyles has room for a writer that gives every row a style of its own.
	mostStyles = 2 * maxRows
	// longestFormat is the most characters that a spreadsheet allows.
	longestFormat = 255
)

var (
	// The built-in formats that show a number as a number, or as text.
	plainFormatIDs = []int{0, 1, 2, 3, 4, 11, 37, 38, 39, 40, 41, 43, 48, 49}

	// Padding, colours, and the sections for negative numbers and zero.
	formatLayoutPattern = regexp.MustCompile(`[_*].|\\? |\[[^]]*\]|;.*`)
	plainFormatPattern  = regexp.MustCompile(`^(?i)(general|@|[0#?.,]*(e\+0+)?)$`)
)

// numberStyle is how a cell's format shows a number.
type numberStyle struct {
	kind   cellKind
	digits uint8
}

func (w *workbook) readStyles(p *partReader) error {
	custom := map[int]numberStyle{}
	var formatIDs []int
	err := p.eachElement(func(element xml.StartElement) error {
		isCustom := element.Name.Local == "numFmt" && p.parent() == "numFmts"
		if !isCustom && (element.Name.Local != "xf" || p.parent() != "cellXfs") {
			return nil
		}
		id, err := strconv.Atoi(cmp.Or(strings.TrimSpace(attribute(element, "numFmtId")), "0"))
		switch {
		case err != nil:
			return err
		case len(custom)+len(formatIDs) == mostStyles:
			return errOversized
		case isCustom:
			custom[id] = customStyle(attribute(element, "formatCode"))
		default:
			formatIDs = append(formatIDs, id)
		}
		return nil
	})
	w.styles = nil
	for _, id := range formatIDs {
		style, isCustom := custom[id]
		if !isCustom {
			if style.kind = formattedNumber; slices.Contains(plainFormatIDs, id) {
				style.kind = numberCell
			}
		}
		w.styles = append(w.styles, style)
	}
	return err
}

func customStyle(code string) numberStyle {
	if len(code) > longestFormat {
		return numberStyle{kind: formattedNumber}
	}
	switch code = formatLayoutPattern.ReplaceAllString(code, ""); {
	case strings.Trim(code, "0") == "":
		return numberStyle{kind: numberCell, digits: uint8(min(len(code), 255))}
	case plainFormatPattern.MatchString(code):
		return numberStyle{kind: numberCell}
	}
	return numberStyle{kind: formattedNumber}
}
