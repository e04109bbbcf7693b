package inventory

import (
	"cmp"
	"encoding/xml"
	"path"
	"slices"
	"strconv"
	"strings"
)

// sheetEntry is a visible sheet.
type sheetEntry struct{ name, linkID, part string }

// link says which part of the archive an id stands for.
type link struct{ id, kind, part string }

// readIndex finds the sheets, and reads what their cells refer to.
func (w *workbook) readIndex() error {
	if err := cmp.Or(w.readPart("xl/workbook.xml", w.readSheetList), w.readPart("xl/_rels/workbook.xml.rels", w.readLinks)); err != nil {
		return err
	}
	sheetParts := map[string]string{}
	for _, l := range w.links {
		var err error
		switch {
		case l.kind == "worksheet":
			sheetParts[l.id] = l.part
		case w.parts[l.part] == nil:
		case l.kind == "sharedStrings":
			err = w.readPart(l.part, w.readStrings)
		case l.kind == "styles":
			err = w.readPart(l.part, w.readStyles)
		}
		if err != nil {
			return err
		}
	}
	for i, sheet := range w.sheets {
		w.sheets[i].part = sheetParts[sheet.linkID]
	}
	w.sheets = slices.DeleteFunc(w.sheets, func(sheet sheetEntry) bool { return sheet.part == "" })
	return nil
}

func (w *workbook) readSheetList(p *partReader) error {
	return p.eachElement(func(element xml.StartElement) (err error) {
		switch name, state := element.Name.Local, attribute(element, "state"); {
		case name == "workbookPr" && p.parent() == "workbook":
			w.from1904, err = strconv.ParseBool(cmp.Or(strings.TrimSpace(attribute(element, "date1904")), "false"))
		case name == "sheet" && p.parent() == "sheets" && (state == "" || state == "visible"):
			w.sheets = append(w.sheets, sheetEntry{name: attribute(element, "name"), linkID: attribute(element, "id")})
			err = checkListed(element, len(w.sheets))
		}
		return err
	})
}

func (w *workbook) readLinks(p *partReader) error {
	return p.eachElement(func(element xml.StartElement) error {
		if element.Name.Local != "Relationship" {
			return nil
		}
		target := attribute(element, "Target")
		part := partName(target)
		if !path.IsAbs(target) {
			part = path.Join("xl", part)
		}
		w.links = append(w.links, link{id: attribute(element, "Id"), kind: path.Base(attribute(element, "Type")), part: part})
		return checkListed(element, len(w.links))
	})
}

// checkListed bounds the memory of a list of sheets or links, given its newest element and its length.
func checkListed(element xml.StartElement, listed int) error {
	if listed > mostParts || slices.ContainsFunc(element.Attr, func(a xml.Attr) bool { return len(a.Value) > longestName }) {
		return errOversized
	}
	return nil
}
