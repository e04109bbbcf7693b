package inventory

import (
	"cmp"
	"encoding/xml"
	"io"
	"slices"
	"strconv"
	"strings"

	"headend/internal/metering"

	"github.com/xuri/excelize/v2"
)

const (
	// sharedStringCost allows for the list of strings having room to grow.
	sharedStringCost = 32
	longestRow       = 4 << 20
)

var errMisplaced = metering.Problemf("a cell or a row is out of place")

// sheetReader turns one sheet's XML into packed rows.
type sheetReader struct {
	*workbook
	rows []packedRow
	// current is the row that is being read, and currentText the length of its cells so far.
	current     record
	currentText int
	column      int32
}

func (w *workbook) readStrings(p *partReader) error {
	return p.eachElement(func(element xml.StartElement) error {
		if element.Name.Local != "si" {
			return nil
		}
		c, err := p.readContent()
		w.strings = append(w.strings, c.text)
		return cmp.Or(err, w.addMemory(sharedStringCost+len(c.text)))
	})
}

func (s *sheetReader) read(p *partReader) error {
	err := p.eachElement(func(element xml.StartElement) error {
		switch element.Name.Local {
		case "row":
			return s.startRow(attribute(element, "r"))
		case "c":
			return s.readCell(p, element)
		case "mergeCell":
			return s.fillDown(attribute(element, "ref"))
		}
		return nil
	})
	return cmp.Or(err, s.endRow())
}

func (s *sheetReader) startRow(number string) (err error) {
	if err := s.endRow(); err != nil {
		return err
	}
	previous := s.current.number
	if s.current.number, s.column = previous+1, -1; number != "" {
		s.current.number, err = strconv.Atoi(number)
	}
	switch {
	case err != nil, s.current.number <= previous:
		return errMisplaced
	case s.current.number > maxRows:
		return errTooManyRows
	}
	return nil
}

// endRow keeps the row that was being read, and lets no more cells join it.
func (s *sheetReader) endRow() error {
	if s.column = maxColumns; len(s.current.cells) == 0 {
		return nil
	}
	s.rows = append(s.rows, packRow(s.current))
	s.current.cells, s.currentText = s.current.cells[:0], 0
	return s.addMemory(packedRowCost + len(s.rows[len(s.rows)-1].cells))
}

func (s *sheetReader) readCell(p *partReader, element xml.StartElement) error {
	column := int(s.column) + 1
	if name := attribute(element, "r"); name != "" {
		number, _ := excelize.ColumnNameToNumber(strings.TrimRight(name, "0123456789"))
		column = number - 1
	}
	if column <= int(s.column) || column >= maxColumns || s.current.number == 0 {
		return errMisplaced
	}
	s.column = int32(column)
	inside, err := p.readContent()
	if err != nil {
		return err
	}
	c, err := s.cellOf(element, inside)
	if err != nil || (trim(c.text) == "" && c.kind != failedFormula) {
		return err
	}
	if s.currentText += len(c.text); s.currentText > longestRow {
		return errOversized
	}
	s.current.cells = append(s.current.cells, c)
	return nil
}

func (s *sheetReader) cellOf(element xml.StartElement, inside content) (cell, error) {
	c := cell{text: inside.text, column: s.column, kind: textCell}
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
	if err := s.endRow(); err != nil {
		return err
	}
	from, to, _ := strings.Cut(area, ":")
	column, top, _ := excelize.CellNameToCoordinates(from)
	_, bottom, _ := excelize.CellNameToCoordinates(to)
	first, found := slices.BinarySearchFunc(s.rows, top, func(r packedRow, number int) int { return r.number - number })
	if !found || bottom <= top {
		return nil
	}
	merged := s.rows[first].unpack(s.from1904).at(int32(column - 1))
	err := s.spendOnRow(s.rows[first])
	for i := first + 1; err == nil && merged.text != "" && i < len(s.rows) && s.rows[i].number <= bottom; i++ {
		r, before := s.rows[i].unpack(s.from1904), len(s.rows[i].cells)
		if at, present := slices.BinarySearchFunc(r.cells, merged.column, byColumn); present {
			r.cells[at] = merged
		} else {
			r.cells = slices.Insert(r.cells, at, merged)
		}
		s.rows[i] = packRow(r)
		err = cmp.Or(s.addMemory(len(s.rows[i].cells)-before), s.spendOnRow(s.rows[i]))
	}
	return err
}

// spendOnRow charges the budget for going through a row again, so that merged cells cannot cause endless work.
func (s *sheetReader) spendOnRow(row packedRow) error {
	return s.spend(uint64(len(row.cells) / packedCellHead))
}
