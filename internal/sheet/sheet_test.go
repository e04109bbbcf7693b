package sheet

import (
	"bytes"
	"errors"
	"iter"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"
)

type entry struct {
	text   string
	number float64
	at     time.Time
}

var entries = Table[entry]{Name: "entries", Columns: []Column[entry]{
	Text("text", func(e *entry) string { return e.text }),
	Optional("number", func(e *entry) (float64, bool) { return e.number, e.number != 0 }),
	Time("at", func(e *entry) time.Time { return e.at }),
}}

var sample = []entry{{"=1+1", -87.5, time.Date(2026, 10, 25, 2, 0, 0, 0, time.FixedZone("", 2*3600))}, {text: "Panadería; 007"}}

func each(rows []entry, last error) iter.Seq2[entry, error] {
	return func(yield func(entry, error) bool) {
		for _, row := range rows {
			if !yield(row, nil) {
				return
			}
		}
		if last != nil {
			yield(entry{}, last)
		}
	}
}

func written(t *testing.T, options Options, rows []entry) string {
	t.Helper()
	var out strings.Builder
	if err := entries.Write(&out, options, each(rows, nil)); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestCSVIsPlainOrForSpanishExcel(t *testing.T) {
	for locale, want := range map[string]string{
		"":      "text,number,at\r\n'=1+1,-87.5,2026-10-25T02:00:00+02:00\r\nPanadería; 007,,\r\n",
		Spanish: "\uFEFFtext;number;at;at_utc_offset\r\n'=1+1;-87,5;25/10/2026 02:00:00;2\r\n\"Panadería; 007\";;;\r\n",
	} {
		if got := written(t, Options{CSV, locale}, sample); got != want {
			t.Errorf("locale %q:\n got %q\nwant %q", locale, got, want)
		}
	}
}

func TestNoTextStartsAFormulaWithEitherDelimiter(t *testing.T) {
	for text, want := range map[string]string{
		"+34": "'+34", "\u00a0@a": "'\u00a0@a", "＝1": "'＝1", "a;=1": "a;'=1", `a,"-1`: `a,'"-1`, "a;=1;=2": "a;'=1;'=2", "\t=1": "'\t=1", "north-1": "north-1",
	} {
		if got := GuardFormulas(text); got != want {
			t.Errorf("%q is written %q, want %q", text, got, want)
		}
	}
}

func TestWorkbookKeepsTextAsTextAndGoesOnToAFurtherSheet(t *testing.T) {
	defer func(rows int) { sheetRows = rows }(sheetRows)
	sheetRows = 2
	book, err := excelize.OpenReader(strings.NewReader(written(t, Options{Format: XLSX}, sample)))
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	headings := []string{"text", "number", "at", "at_utc_offset"}
	for name, want := range map[string][][]string{
		"entries":   {headings, {"=1+1", "-87.5", "2026-10-25 02:00:00", "2"}},
		"entries 2": {headings, {"Panadería; 007"}},
	} {
		got, err := book.GetRows(name)
		if diff := cmp.Diff(want, got); diff != "" || err != nil {
			t.Errorf("%s: %v (-want +got):\n%s", name, err, diff)
		}
	}
	if formula, _ := book.GetCellFormula("entries", "A2"); formula != "" {
		t.Errorf("text became the formula %q", formula)
	}
}

func TestWriteGivesTheRowsError(t *testing.T) {
	broken := errors.New("broken")
	for _, format := range []string{CSV, XLSX} {
		if err := entries.Write(new(bytes.Buffer), Options{Format: format}, each(sample, broken)); !errors.Is(err, broken) {
			t.Errorf("%s: %v", format, err)
		}
	}
}
