package inventory

import (
	"encoding/binary"
	"iter"
)

// packedRow is a sheet's row in compact form. A cell struct would take several times the memory of its text.
type packedRow struct {
	number int
	// cells holds each cell's column, kind, digits, length of text, and text.
	cells string
}

const (
	packedCellHead = 8
	// packedRowCost allows for the list of rows having room to grow.
	packedRowCost = 48
)

func packRow(r record) packedRow {
	size := 0
	for _, c := range r.cells {
		size += packedCellHead + len(c.text)
	}
	packed := make([]byte, 0, size)
	for _, c := range r.cells {
		packed = binary.BigEndian.AppendUint16(packed, uint16(c.column))
		packed = append(packed, byte(c.kind), c.digits)
		packed = binary.BigEndian.AppendUint32(packed, uint32(len(c.text)))
		packed = append(packed, c.text...)
	}
	return packedRow{number: r.number, cells: string(packed)}
}

func (p packedRow) unpack(from1904 bool) record {
	r := record{number: p.number}
	for rest := p.cells; rest != ""; {
		head := []byte(rest[:packedCellHead])
		end := packedCellHead + int(binary.BigEndian.Uint32(head[4:]))
		r.cells = append(r.cells, cell{
			text: rest[packedCellHead:end], column: int32(binary.BigEndian.Uint16(head)),
			kind: cellKind(head[2]), digits: head[3], from1904: from1904,
		})
		rest = rest[end:]
	}
	return r
}

func unpackRows(rows []packedRow, from1904 bool) iter.Seq[record] {
	return func(yield func(record) bool) {
		for _, row := range rows {
			if !yield(row.unpack(from1904)) {
				return
			}
		}
	}
}
