package store

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"time"

	"headend/internal/metering"
)

// Millis returns an instant as it is stored: milliseconds since 1970, or 0 for the zero time.
func Millis(t time.Time) int64 { return millis(t) }

func millis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

// instant scans a column that millis wrote.
type instant struct{ into *time.Time }

func (i instant) Scan(src any) error {
	ms, ok := src.(int64)
	if !ok {
		return fmt.Errorf("an instant is stored as %T", src)
	}
	*i.into = time.Time{}
	if ms != 0 {
		*i.into = time.UnixMilli(ms).UTC()
	}
	return nil
}

// jsonColumn scans a column of JSON. An empty column leaves the value alone.
type jsonColumn[T any] struct{ into *T }

func asJSON[T any](into *T) jsonColumn[T] { return jsonColumn[T]{into} }

func (d jsonColumn[T]) Scan(src any) error {
	var text sql.NullString
	if err := text.Scan(src); err != nil || text.String == "" {
		return err
	}
	return json.Unmarshal([]byte(text.String), d.into)
}

// jsonText marshals one of our own types, which cannot fail.
func jsonText[T any](value T) string {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return string(text)
}

// listText is jsonText for a list. An empty list is stored as empty text.
func listText[T any](list []T) string {
	if len(list) == 0 {
		return ""
	}
	return jsonText(list)
}

// lineAddress scans a line's address.
type lineAddress struct{ into *metering.LineAddress }

func (a lineAddress) Scan(src any) error {
	var text sql.NullString
	if err := text.Scan(src); err != nil {
		return err
	}
	return a.into.UnmarshalText([]byte(text.String))
}

func wholeMillis(seconds float64) int64 { return int64(math.Round(seconds * 1000)) }

// storable makes text from a meter or a modem fit for a column: PostgreSQL
// takes neither NUL nor broken UTF-8.
func storable(text string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(text, "\uFFFD"), "\x00", "\uFFFD")
}
