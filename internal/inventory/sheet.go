package inventory

import (
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// mergedCellCost is what a cell takes in memory, so that merges cannot multiply it freely.
const mergedCellCost = 32

var errMisplaced = errors.New("a cell or a row is out of place")

// sheetReader turns one sheet's XML into records.
type sheetReader struct {
	*workbook
	records []record
	row     int
	column  int32
}

func (w *workbook) readStrings(d *xml.Decoder) error {
	return eachElement(d, 0, func(element xml.StartElement) (bool, error) {
		if element.Name.Local != "si" {
			return false, nil
		}
		c, err := readContent(d)
		w.strings = append(w.strings, c.text)
		return true, err
	})
}

func (s *sheetReader) read(d *xml.Decoder) error {
	return eachElement(d, 0, func(element xml.StartElement) (bool, error) {
		switch element.Name.Local {
		case "row":
			return false, s.startRow(attribute(element, "r"))
		case "c":
			return true, s.readCell(d, element)
		case "mergeCell":
			return false, s.fillDown(attribute(element, "ref"))
		}
		return false, nil
	})
}

func (s *sheetReader) startRow(number string) (err error) {
	previous := s.row
	if s.row, s.column = s.row+1, -1; number != "" {
		s.row, err = strconv.Atoi(number)
	}
	switch {
	case err != nil, s.row <= previous:
		return errMisplaced
	case s.row > maxRows:
		return errTooManyRows
	}
	return nil
}

func (s *sheetReader) readCell(d *xml.Decoder, element xml.StartElement) error {
	column := int(s.column) + 1
	if name := attribute(element, "r"); name != "" {
		number, _ := excelize.ColumnNameToNumber(strings.TrimRight(name, "0123456789"))
		column = number - 1
	}
	if column <= int(s.column) || column >= maxColumns || s.row == 0 {
		return errMisplaced
	}
	s.column = int32(column)
	inside, err := readContent(d)
	if err != nil {
		return err
	}
	c, err := s.cellOf(element, inside)
	if err != nil || (trim(c.text) == "" && c.kind != failedFormula) {
		return err
	}
	if len(s.records) == 0 || s.records[len(s.records)-1].number != s.row {
		s.records = append(s.records, record{number: s.row})
	}
	last := &s.records[len(s.records)-1]
	last.cells = append(last.cells, c)
	return nil
}

func (s *sheetReader) cellOf(element xml.StartElement, inside content) (cell, error) {
	c := cell{text: inside.text, column: s.column, kind: textCell, from1904: s.from1904}
	switch kind := attribute(element, "t"); {
	case kind == "e", inside.formula && c.text == "" && (kind != "str" || !inside.hasValue):
		c.kind = failedFormula
	case c.text == "":
	case kind == "s":
		i, err := strconv.Atoi(trim(c.text))
		if err != nil || i < 0 || i >= len(s.strings) {
			return c, io.ErrUnexpectedEOF
		}
		c.text = s.strings[i]
		return c, s.spend(uint64(len(c.text)))
	case kind == "b":
		c.text = strings.ToUpper(strconv.FormatBool(c.text != "0"))
	case kind == "", kind == "n":
		c.kind = numberCell
		if i, _ := strconv.Atoi(attribute(element, "s")); i >= 0 && i < len(s.styles) {
			c.kind, c.digits = s.styles[i].kind, s.styles[i].digits
		}
	}
	return c, nil
}

// fillDown gives a cell that is merged over several rows to each of them.
func (s *sheetReader) fillDown(area string) error {
	from, to, _ := strings.Cut(area, ":")
	column, top, _ := excelize.CellNameToCoordinates(from)
	_, bottom, _ := excelize.CellNameToCoordinates(to)
	first, found := slices.BinarySearchFunc(s.records, top, func(r record, row int) int { return r.number - row })
	if !found {
		return nil
	}
	merged := s.records[first].at(int32(column - 1))
	for i := first + 1; merged.text != "" && i < len(s.records) && s.records[i].number <= bottom; i++ {
		r := &s.records[i]
		if err := s.spend(uint64(mergedCellCost + len(merged.text) + len(r.cells))); err != nil {
			return err
		}
		if at, present := slices.BinarySearchFunc(r.cells, merged.column, byColumn); present {
			r.cells[at] = merged
		} else {
			r.cells = slices.Insert(r.cells, at, merged)
		}
	}
	return nil
}
