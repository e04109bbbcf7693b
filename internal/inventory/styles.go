package inventory

import (
	"encoding/xml"
	"regexp"
	"slices"
	"strings"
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

func (w *workbook) readStyles(d *xml.Decoder) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var sheet struct {
		Custom []format `xml:"numFmts>numFmt"`
		Styles []format `xml:"cellXfs>xf"`
	}
	if err := d.Decode(&sheet); err != nil {
		return err
	}
	known := map[int]numberStyle{}
	for _, custom := range sheet.Custom {
		known[custom.ID] = customStyle(custom.Code)
	}
	w.styles = nil
	for _, format := range sheet.Styles {
		style, custom := known[format.ID]
		if !custom {
			if style.kind = dressedNumber; slices.Contains(plainFormatIDs, format.ID) {
				style.kind = numberCell
			}
		}
		w.styles = append(w.styles, style)
	}
	return nil
}

func customStyle(code string) numberStyle {
	switch code = formatLayoutPattern.ReplaceAllString(code, ""); {
	case strings.Trim(code, "0") == "":
		return numberStyle{kind: numberCell, digits: uint8(min(len(code), 255))}
	case plainFormatPattern.MatchString(code):
		return numberStyle{kind: numberCell}
	}
	return numberStyle{kind: dressedNumber}
}
