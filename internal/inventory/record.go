package inventory

import (
	"iter"
	"slices"

	"headend/internal/metering"
)

const (
	// longestCell has room for the most groups that a meter can name. A column that is ignored may hold more.
	longestCell = 32 << 10
	// mostText is the most bytes of decoded text that a file may keep in memory.
	mostText = 160 << 20
)

var (
	errTooManyRows = metering.Problemf("the file has more than 1,048,576 rows; split it")
	errTooMuchText = metering.Problemf("the file's cells need more than 160 MiB of memory; split it, or remove the columns that are not needed")
)

// record is a row that is not empty, from either format.
type record struct {
	number int
	// cells are in order, and leave out the empty ones.
	cells []cell
	// width is how many cells a CSV row has, including empty ones. It is 0 in a sheet.
	width int
	// fault is why the row's cells cannot be told apart.
	fault error
}

type cell struct {
	text   string
	column int32
	kind   cellKind
	// digits is the length that a number is padded to with zeros.
	digits uint8
	// from1904 says that the workbook counts its days from 1904.
	from1904 bool
}

type cellKind uint8

const (
	// untyped is any cell of a CSV file.
	untyped cellKind = iota
	textCell
	numberCell
	// formattedNumber is a number shown as something else, such as a date.
	formattedNumber
	failedFormula
)

func (c cell) isNumber() bool { return c.kind == numberCell || c.kind == formattedNumber }

func (c cell) isTooLong() bool { return len(c.text) > longestCell }

// firstRecords gives the rows among which the headings must be, and one more.
func firstRecords(records iter.Seq[record]) (first []record) {
	for r := range records {
		if first = append(first, r); len(first) > headerSearchRows {
			break
		}
	}
	return first
}

func (r record) at(column int32) cell {
	if i, found := slices.BinarySearchFunc(r.cells, column, byColumn); found {
		return r.cells[i]
	}
	return cell{column: column}
}

func byColumn(c cell, column int32) int { return int(c.column - column) }

// columnName gives a column's letters, counting from 0 for A.
func columnName(column int32) string {
	const letters = 26
	name := ""
	for ; column >= 0; column = column/letters - 1 {
		name = string('A'+column%letters) + name
	}
	return name
}
