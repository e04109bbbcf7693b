package store

import (
	"strings"
	"testing"

	"headend/internal/metering"
	"headend/internal/store/storetest"
)

func TestPageOfLargeResultsEndsEarlyAndLosesNone(t *testing.T) {
	s, ctx := openTestStore(t, storetest.SQLite(t)), t.Context()
	for range 5 {
		s.queue()
	}
	s.check(s.write(ctx, func(c conn) error {
		return c.exec(`UPDATE commands SET result = ?`, jsonText(strings.Repeat("a", 6<<20)))
	}))
	first := must(s.Queue.Commands(ctx, metering.CommandFilter{}, metering.Paging{Limit: 100}))
	rest := must(s.Queue.Commands(ctx, metering.CommandFilter{}, metering.Paging{Limit: 100, Cursor: first.Next}))
	if len(first.Items) != 3 || len(rest.Items) != 2 || rest.Next != "" {
		t.Errorf("the pages have %d and %d commands", len(first.Items), len(rest.Items))
	}
}
