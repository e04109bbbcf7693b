package store

import (
	"context"
	"database/sql"

	"headend/internal/limit"
)

const (
	// largestPage is in bytes of stored text. One row may hold a mebibyte, so a page's limit on items is not enough.
	largestPage = 16 << 20
	// A page is never cut short of usualPage, however busy the node is.
	usualPage = 256 << 10
	// textMemory is what a byte of that takes, as values and then in a reply.
	textMemory = 8
)

// hasRoom reports whether a page of that size may take another row. It does not wait for memory, since it holds a connection.
func hasRoom(ctx context.Context, size int) bool {
	return size <= largestPage && (size <= usualPage || limit.TryReserveReply(ctx, int64(size)*textMemory))
}

// measuredRow adds the length of each text that it scans to size.
type measuredRow struct {
	scanner
	size *int
}

func (r measuredRow) Scan(dest ...any) error {
	for i, into := range dest {
		if own, is := into.(sql.Scanner); is {
			dest[i] = measuredColumn{own, r.size}
		}
	}
	err := r.scanner.Scan(dest...)
	for _, into := range dest {
		switch value := into.(type) {
		case *string:
			*r.size += len(*value)
		case *[]byte:
			*r.size += len(*value)
		}
	}
	return err
}

type measuredColumn struct {
	sql.Scanner
	size *int
}

func (c measuredColumn) Scan(src any) error {
	switch value := src.(type) {
	case string:
		*c.size += len(value)
	case []byte:
		*c.size += len(value)
	}
	return c.Scanner.Scan(src)
}
