package sqldb

import (
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
)

// Queries built from lists and filters come in endless forms, so the cache of bound queries is limited.
const (
	mostBoundQueries  = 1000
	longestBoundQuery = 2000
)

// boundQueries caches the results of bind.
type boundQueries struct {
	texts sync.Map
	count atomic.Int64
}

// bind rewrites a query's ? marks in the engine's own form.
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
		// SQLite recompiles a statement for each value of a bare parameter that could decide whether a partial index
		// applies. A unary plus prevents that, and changes no value.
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
