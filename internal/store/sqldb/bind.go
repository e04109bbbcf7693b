package sqldb

import (
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
)

// Queries that are put together from lists and filters have no end, so only so many are remembered.
const (
	mostBoundQueries  = 1000
	longestBoundQuery = 2000
)

// boundQueries remembers what bind made of each query.
type boundQueries struct {
	texts sync.Map
	count atomic.Int64
}

// bind writes a query's parameters as the engine wants them.
func (db *DB) bind(query string) string {
	if bound, known := db.bound.texts.Load(query); known {
		return bound.(string)
	}
	bound := db.markParameters(query)
	if len(query) <= longestBoundQuery && db.bound.count.Add(1) <= mostBoundQueries {
		db.bound.texts.Store(query, bound)
	}
	return bound
}

func (db *DB) markParameters(query string) string {
	if !db.postgres {
		// SQLite compiles a statement again for each value of a bare parameter
		// that might decide on a partial index. The plus changes nothing else.
		return strings.ReplaceAll(query, "?", "+?")
	}
	var numbered strings.Builder
	for i, part := range strings.Split(query, "?") {
		if i > 0 {
			numbered.WriteString("$" + strconv.Itoa(i))
		}
		numbered.WriteString(part)
	}
	return numbered.String()
}
