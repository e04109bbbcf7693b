package store

import (
	"context"
	"database/sql"

	"headend/internal/limit"
)

const (
	// largestPage limits the bytes of stored text in a page. One row may hold a mebibyte, so a limit on items is not
	// enough.
	largestPage = 16 << 20
	// usualPage is the size up to which a page is filled even when memory is short.
	usualPage = 256 << 10
	// textMemory is the memory that a byte of stored text takes, as values and then in a reply.
	textMemory = 8
)

// hasRoom reports whether a page of that size may take another row. It does not wait for memory, since its caller holds
// a connection.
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
