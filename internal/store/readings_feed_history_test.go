package store

import (
	"slices"
	"testing"

	"headend/internal/metering"
	"headend/internal/store/storetest"
)

// storeDays makes three changes for each day.
func (s *testStore) storeDays(days ...int) {
	meter := must(s.Fleet.Meter(s.t.Context(), "m"))
	for _, day := range days {
		s.check(s.write(s.t.Context(), func(c conn) error { return TestHooks.Save(&Tx{c}, meter, readingsOf(day, 5)) }))
	}
}

func (s *testStore) cursorNow() string {
	return must(s.Readings.Changes(s.t.Context(), metering.Paging{Cursor: "now", Limit: 1})).Cursor
}

func (s *testStore) copyFile() string {
	file := storetest.SQLite(s.t)
	s.check(TestHooks.Backup(s.t.Context(), must(scanValue[string](s.read(s.t.Context()).row(`SELECT file FROM pragma_database_list`))), file))
	return file
}

func (s *testStore) wantDays(what, cursor string, want ...int) {
	s.t.Helper()
	page, err := s.Readings.Changes(s.t.Context(), metering.Paging{Cursor: cursor, Limit: 100})
	var days []int
	for _, change := range page.Items {
		if change.Event != nil {
			days = append(days, change.Event.Time.YearDay()-1)
		}
	}
	if err != nil || !slices.Equal(days, want) {
		s.t.Errorf("%s gives the days %v and %v, want %v", what, days, err, want)
	}
}

func (s *testStore) wantRefused(what, cursor string) {
	s.t.Helper()
	if page, err := s.Readings.Changes(s.t.Context(), metering.Paging{Cursor: cursor, Limit: 100}); metering.CodeOf(err) != metering.CodeConflict {
		s.t.Errorf("%s gives %d changes and %v, want a conflict", what, len(page.Items), err)
	}
}

func TestFileThatIsCopiedBackRefusesTheCursorsOfItsLostHistory(t *testing.T) {
	t.Parallel()
	s := openTestStore(t, storetest.SQLite(t))
	s.storeDays(0, 1)
	shared, file := s.cursorNow(), s.copyFile()
	s.check(s.write(t.Context(), func(c conn) error {
		return TestHooks.Save(&Tx{c}, must(s.Fleet.Meter(t.Context(), "m")), readingsOf(0, 6))
	}))
	lost := s.cursorNow()
	// This one is within the shared numbers, but has passed the first day's while that was revised.
	behind := must(s.Readings.Changes(t.Context(), metering.Paging{Limit: 1})).Cursor

	back := openTestStore(t, file)
	back.storeDays(2, 3)
	back.wantDays("a shared cursor", shared, 2, 3)
	back.wantRefused("an overtaken cursor", lost)
	back.wantRefused("a cursor that passed a lost revision", behind)
	back.wantRefused("a cursor of format 5 from later than the migration", position{Seq: 9, Text: "feed"}.cursor())
}

func TestPageIsMarkedAfterTheChangesThatCameWhileItWasRead(t *testing.T) {
	t.Parallel()
	s := openTestStore(t, storetest.SQLite(t))
	end, file := must(s.feedEnd(t.Context())), s.copyFile()
	s.storeDays(0)
	mark := must(s.read(t.Context()).markPage(end))
	if back := openTestStore(t, file).read(t.Context()); !must(back.hasMark(end)) || must(back.hasMark(mark)) {
		t.Error("a copy from before those changes must hold the page's first mark, and not its last")
	}
}

func TestCursorsOutliveRestartsWithOneMarkForEach(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := openTestStore(t, database)
		first := s.cursorNow()
		for day := range 3 {
			s.storeDays(day)
			s.cursorNow()
		}
		last := s.cursorNow()
		s.check(s.Close())
		s = openTestStore(t, database)
		if s.cursorNow() != last {
			t.Error("a feed that stands still gave a new cursor")
		}
		s.storeDays(3)
		s.wantDays("the first cursor", first, 0, 1, 2, 3)
		s.wantDays("the last cursor", last, 3)
		if rows := must(scanValue[int](s.read(t.Context()).row(`SELECT COUNT(*) FROM feed_marks`))); rows != 2 {
			t.Errorf("two starts left %d marks", rows)
		}
	})
}

func TestOldestMarksMakeRoom(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := openTestStore(t, database)
		var rows [][]any
		for i := range mostFeedMarks {
			rows = append(rows, []any{NewID(), 1, -1 - i, true})
		}
		s.check(s.write(t.Context(), func(c conn) error { return c.insertAll(`INSERT INTO feed_marks (id, step, drawn, settled)`, rows, "") }))
		s.wantDays("the newest cursor", s.cursorNow())
		if kept := must(scanValue[int](s.read(t.Context()).row(`SELECT COUNT(*) FROM feed_marks`))); kept != mostFeedMarks {
			t.Errorf("%d marks are kept", kept)
		}
	})
}

func TestCursorsMissNothingThroughRestores(t *testing.T) {
	t.Parallel()
	restored := func(backup string) *testStore {
		database := storetest.SQLite(t)
		if err := TestHooks.Restore(t.Context(), backup, database); err != nil {
			t.Fatal(err)
		}
		return openTestStore(t, database)
	}
	s := openTestStore(t, storetest.SQLite(t))
	s.storeDays(0)
	early, older := s.cursorNow(), s.copyFile()
	s.storeDays(1)
	newer := s.copyFile()
	s.storeDays(2)
	late := s.cursorNow()

	mistaken := restored(older).cursorNow()
	s = restored(newer)
	s.storeDays(3)
	s.wantDays("a cursor from before the backup", early, 1, 3)
	s.wantDays("a cursor from after it", late, 3)
	s.wantDays("a cursor from a restore of an older backup", mistaken, 0, 1, 3)

	file, backup := s.copyFile(), s.copyFile()
	s.storeDays(4)
	lost := s.cursorNow()
	back := openTestStore(t, file)
	back.storeDays(5, 6)
	back.wantRefused("a cursor that was lost after the restore", lost)
	restored(backup).wantDays("a cursor from before two restores", late, 3)
}
