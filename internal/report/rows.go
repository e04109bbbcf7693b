package report

import (
	"encoding/base64"
	"iter"
	"strconv"
	"strings"

	"headend/internal/metering"
)

// Rows are a report's rows, in the order of their meters' ids. They can be read a page at a time, or all in one go.
type Rows[Row any] struct {
	// From yields the rows of the meter with that id, and of all later ones.
	From    func(meter string) iter.Seq2[Row, error]
	MeterOf func(Row) string
}

// All yields every row.
func (r Rows[Row]) All() iter.Seq2[Row, error] { return r.From("") }

// Page gives one page. Its cursor holds a meter, and how many of that one's rows have been given.
func (r Rows[Row]) Page(paging metering.Paging) (page metering.Page[Row], err error) {
	first, skip, err := parseCursor(paging.Cursor)
	if err != nil {
		return page, err
	}
	page.Items = []Row{}
	meter, given := first, 0
	for row, err := range r.From(first) {
		if err != nil {
			return page, err
		}
		if id := r.MeterOf(row); id != meter {
			meter, given, skip = id, 0, 0
		}
		if len(page.Items) == paging.Limit {
			page.Next = base64.RawURLEncoding.EncodeToString([]byte(meter + " " + strconv.Itoa(given)))
			break
		}
		if given++; given > skip {
			page.Items = append(page.Items, row)
		}
	}
	return page, nil
}

func parseCursor(cursor string) (meter string, skip int, err error) {
	if cursor == "" {
		return "", 0, nil
	}
	text, err := base64.RawURLEncoding.DecodeString(cursor)
	meter, count, _ := strings.Cut(string(text), " ")
	skip, countErr := strconv.Atoi(count)
	if err != nil || countErr != nil || metering.CheckID(meter) != nil {
		return "", 0, metering.Invalid("cursor", "this is not a cursor; pass the previous page's next, unchanged")
	}
	return meter, skip, nil
}
