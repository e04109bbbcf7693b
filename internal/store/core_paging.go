package store

import (
	"encoding/base64"
	"encoding/json"
	"strings"

	"headend/internal/metering"
	"headend/internal/store/sqldb"
)

// where builds a condition from parts that must all hold.
type where struct {
	parts []string
	args  []any
}

func (w *where) add(condition string, args ...any) {
	w.parts = append(w.parts, condition)
	w.args = append(w.args, args...)
}

// match requires a column to have a value, unless the value is empty.
func (w *where) match(column, value string) {
	if value != "" {
		w.add(column+" = ?", value)
	}
}

// within requires a column's instant to lie in r. An end of r that is zero sets no limit.
func (w *where) within(column string, r metering.Range) {
	if !r.From.IsZero() {
		w.add(column+" > ?", millis(r.From))
	}
	if !r.To.IsZero() {
		w.add(column+" <= ?", millis(r.To))
	}
}

func (w *where) String() string {
	if len(w.parts) == 0 {
		return "TRUE"
	}
	return "(" + strings.Join(w.parts, ") AND (") + ")"
}

// position is a row's place in a list's order: what a cursor holds.
type position struct {
	Number int64  `json:"n,omitempty"`
	Text   string `json:"t,omitempty"`
	Seq    int64  `json:"s,omitempty"`
	ID     string `json:"i,omitempty"`
}

func (p position) cursor() string { return base64.RawURLEncoding.EncodeToString([]byte(jsonText(p))) }

func parseCursor(cursor string) (after position, err error) {
	text, err := base64.RawURLEncoding.DecodeString(cursor)
	if err != nil || json.Unmarshal(text, &after) != nil || strings.ContainsRune(after.Text+after.ID, 0) {
		return after, metering.Invalid("cursor", "this is not a cursor; pass the previous page's next, unchanged")
	}
	return after, nil
}

// ordering sorts a list by columns that together are unique.
type ordering struct {
	columns    []string
	descending bool
	values     func(position) []any
}

func byID(column string) ordering {
	return ordering{columns: []string{column}, values: func(p position) []any { return []any{p.ID} }}
}

func bySeq(column string) ordering {
	return ordering{columns: []string{column}, values: func(p position) []any { return []any{p.Seq} }}
}

func newestFirst(column string) ordering {
	order := bySeq(column)
	order.descending = true
	return order
}

// listing is a query that is read a page at a time.
type listing[T any] struct {
	query string
	where where
	order ordering
	scan  func(scanner) (T, position, error)
	// unpacked, if set, estimates the bytes of text in an item that is far larger than its row.
	unpacked func(T) int
}

func (l listing[T]) page(c conn, paging metering.Paging) (metering.Page[T], error) {
	page := metering.Page[T]{Items: []T{}}
	beyond, direction := " > ", ""
	if l.order.descending {
		beyond, direction = " < ", " DESC"
	}
	if paging.Cursor != "" {
		after, err := parseCursor(paging.Cursor)
		if err != nil {
			return page, err
		}
		l.where.add("("+strings.Join(l.order.columns, ", ")+")"+beyond+placeholders(len(l.order.columns)),
			l.order.values(after)...)
	}
	query := l.query + " WHERE " + l.where.String() + " ORDER BY " + strings.Join(l.order.columns,
		direction+", ") + direction + " LIMIT ?"
	var last position
	size := 0
	err := c.each(func(row scanner) error {
		if len(page.Items) == paging.Limit || !hasRoom(c.sql.Context(), size) {
			page.Next = last.cursor()
			return sqldb.ErrStop
		}
		item, at, err := l.scan(measuredRow{row, &size})
		if page.Items, last = append(page.Items, item), at; l.unpacked != nil {
			size += l.unpacked(item)
		}
		return err
	}, query, append(l.where.args, paging.Limit+1)...)
	return page, err
}

// withoutCursor adapts a listing's scan for a plain query.
func withoutCursor[T any](scan func(scanner) (T, position, error)) func(scanner) (T, error) {
	return func(row scanner) (T, error) {
		item, _, err := scan(row)
		return item, err
	}
}
