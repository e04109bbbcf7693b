package sqldb

import (
	"crypto/rand"
	"testing"

	"headend/internal/metering"
	"headend/internal/store/storetest"
)

func TestTextThatPostgresRefusesIsTheRequestsFault(t *testing.T) {
	t.Parallel()
	db := openTestDB(t, storetest.Postgres(t))
	long := ""
	for len(long) < 20_000 {
		long += rand.Text()
	}
	// An index has two limits on a row, which PostgreSQL checks in different places.
	for _, id := range []string{"a\x00", "a\xff", long[:3000], long} {
		err := db.Write(t.Context(), func(c Conn) error { return c.Exec(`INSERT INTO meter_groups (id) VALUES (?)`, id) })
		if metering.CodeOf(NameBadText(err)) != metering.CodeInvalid {
			t.Errorf("%.10q, of %d bytes: %v", id, len(id), err)
		}
	}
	if err := db.Read(t.Context()).Exec(`SELECT 1 / 0`); metering.CodeOf(NameBadText(err)) != metering.CodeInternal {
		t.Errorf("another failure was blamed on the request: %v", err)
	}
}
