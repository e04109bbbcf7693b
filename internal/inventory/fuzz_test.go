package inventory

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"headend/internal/metering"
)

// checkAnyFile holds for whatever is sent: a clear refusal, or the same rows in order each time they are read.
func checkAnyFile(t *testing.T, data []byte) {
	file, err := Read(data)
	if err != nil {
		if metering.CodeOf(err) != metering.CodeInvalid {
			t.Fatalf("the refusal has the code %q", metering.CodeOf(err))
		}
		return
	}
	rows := slices.Collect(file.Rows())
	if diff := cmp.Diff(rows, slices.Collect(file.Rows())); diff != "" {
		t.Fatalf("the second reading differs:\n%s", diff)
	}
	for i := 1; i < len(rows); i++ {
		if rows[i].Number <= rows[i-1].Number {
			t.Fatalf("row %d follows row %d", rows[i].Number, rows[i-1].Number)
		}
	}
}

func FuzzReadKeepsItsRowsInOrder(f *testing.F) {
	f.Add([]byte(sample))
	f.Add([]byte("sep=;\nid;installed;\"name\n\"\"a\";1/2/2024;=\"\""))
	f.Add([]byte("\xff\xfei\x00d\x00\r\x00\n\x00a\x00"))
	f.Add([]byte("id|link|clave|contracted_kw|reverse_wired|fecha alta\r\r\nPe\xf1a|7 000|1.2E+1|17,5;1E+0|s\xed|15-ene-2024 10:00\r"))
	f.Fuzz(checkAnyFile)
}

// The parts are zipped here, since a changed archive would only fail its checksum.
func FuzzWorkbookParts(f *testing.F) {
	f.Add(`<workbookPr date1904="1"/>`, `<Relationship Id="4" Type="x/worksheet" Target="a.xml"/>`,
		`<numFmts><numFmt numFmtId="164" formatCode="000;[Red]0"/></numFmts><cellXfs><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs>`,
		`<w><row r="2"><c r="A2" t="s"><v>0</v></c><c t="inlineStr"><is><t>installed</t></is></c><c t="str"><v>link</v></c></row>`+
			`<row><c s="0"><v>7</v></c><c s="1"><v>45323</v></c><c><f>A1</f><v>1E3</v></c></row><row><c t="b"><v>1</v></c></row><mergeCell ref="B3:B4"/></w>`,
		`<si><r><t>i</t></r><r><t>_x0064_</t></r><rPh><t>x</t></rPh></si>`)
	f.Fuzz(func(t *testing.T, index, links, styles, sheet, shared string) {
		checkAnyFile(t, []byte(zipOf(t, bookParts(index, links, styles, sheet, shared))))
	})
}

// encoding/csv is the outside evidence for a file that follows RFC 4180.
func FuzzCellsComeBackAsEncodingCSVWroteThem(f *testing.F) {
	f.Add("a", `say "hi"`, "one,\ntwo")
	f.Add(`"`, " padded ", "")
	f.Fuzz(func(t *testing.T, a, b, c string) {
		var text strings.Builder
		written := [][]string{{a, b, c, "end"}, {c, a, b, "end"}}
		must(t, csv.NewWriter(&text).WriteAll(written))
		records := slices.Collect(splitCSV(text.String(), ','))
		if len(records) != len(written) {
			t.Fatalf("%q has %d rows", &text, len(records))
		}
		for i, r := range records {
			for column, want := range written[i] {
				if got := r.at(int32(column)); r.fault != nil || got.text != want && trim(want) != "" && !got.isTooLong() {
					t.Fatalf("%q gave %q for %q, with the fault %q", &text, got.text, want, r.fault)
				}
			}
		}
	})
}

func FuzzExportedNameImportsUnchanged(f *testing.F) {
	for _, name := range []string{"Peña", "=1+1", "'007", "a;=b", " a ", `="x"`, "#N/A", "_x0041_"} {
		f.Add(name, false)
		f.Add(name, true)
	}
	f.Fuzz(func(t *testing.T, name string, workbook bool) {
		if metering.CheckName(name) != nil {
			return
		}
		format, meter := CSV, metering.NewMeter("a", time.Time{})
		if meter.Name = name; workbook {
			format = XLSX
		}
		file := read(t, written(t, format, []metering.Meter{meter}))
		if diff := cmp.Diff(&name, file.Rows[0].Meter.Name); diff != "" || len(file.Errors) > 0 {
			t.Fatalf("from %s, with the errors %v:\n%s", format, file.Errors, diff)
		}
	})
}
