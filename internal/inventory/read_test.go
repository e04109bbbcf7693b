package inventory

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"headend/internal/metering"
)

const sample = "id,name,line,link_address,read_key,groups\n007,Peña €,tcp://192.0.2.7:4001,7000,4294967295,north south\n"

var sampleMeter = metering.MeterInput{
	ID: "007", Name: new("Peña €"), Line: new("tcp://192.0.2.7:4001"), LinkAddress: new(uint16(7000)),
	ReadKey: new(metering.Key(4294967295)), Groups: &[]string{"north", "south"},
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wholeFile is a file with all its rows read, and their errors gathered.
type wholeFile struct {
	*File
	Rows []Row
}

func readAll(data []byte) (wholeFile, error) {
	file, err := Read(data)
	if err != nil {
		return wholeFile{}, err
	}
	whole := wholeFile{File: file}
	for row := range file.Rows() {
		file.Errors = append(file.Errors, row.Errors...)
		whole.Rows = append(whole.Rows, Row{Number: row.Number, Meter: row.Meter})
	}
	return whole, nil
}

func read(t *testing.T, data string) wholeFile {
	t.Helper()
	file, err := readAll([]byte(data))
	must(t, err)
	return file
}

func wantRows(t *testing.T, file wholeFile, want ...Row) {
	t.Helper()
	if diff := cmp.Diff(want, file.Rows); diff != "" || len(file.Errors) > 0 {
		t.Errorf("errors %v, rows (-want +got):\n%s", file.Errors, diff)
	}
}

// wantErrors takes each error as "row/column/part of the message".
func wantErrors(t *testing.T, file wholeFile, want ...string) {
	t.Helper()
	if len(file.Errors) != len(want) {
		t.Fatalf("got errors %v, want %q", file.Errors, want)
	}
	for i, got := range file.Errors {
		part, placed := strings.CutPrefix(want[i], fmt.Sprintf("%d/%s/", got.Row, got.Column))
		if !placed || !strings.Contains(got.Message, part) {
			t.Errorf("got %v, want %q", got, want[i])
		}
	}
}

func wantRefusal(t *testing.T, data, part string) {
	t.Helper()
	if _, err := Read([]byte(data)); metering.CodeOf(err) != metering.CodeInvalid || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, want a refusal with %q", err, part)
	}
}

func day(year int, month time.Month, day int) *metering.Date {
	return new(metering.DateOf(time.Date(year, month, day, 0, 0, 0, 0, time.UTC)))
}

func TestFilesAsOfficesSaveThemGiveTheSameMeter(t *testing.T) {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(sample) }
	in := func(e encoding.Encoding) string {
		data, err := e.NewEncoder().String(with(",", "\t", "\n", "\r\n"))
		must(t, err)
		return data
	}
	for name, c := range map[string]struct {
		data string
		row  int
	}{
		"plain":              {sample, 2},
		"BOM":                {"\ufeff" + sample, 2},
		"Windows-1252":       {in(charmap.Windows1252), 2},
		"UTF-16 LE, BOM":     {in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), 2},
		"UTF-16 BE, BOM":     {in(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)), 2},
		"UTF-16 LE":          {in(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)), 2},
		"UTF-16 BE":          {in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)), 2},
		"semicolons":         {with(",", ";", "7000", "7000,0", "north south", "north, south"), 2},
		"pipes and CR":       {with(",", "|", "\n", "\r"), 2},
		"sep line":           {"sep=^\r\n" + with(",", "^"), 2},
		"title and gaps":     {"Contadores, 2026\n\nContador;x\n" + with(",", ";", "groups\n", "groups\n;;;\n\n") + ";;\n\x1a", 7},
		"fenced":             {"```csv\n" + sample + "```\n", 3},
		"two-line title":     {"\"Meters\nnorth\"\n" + sample, 3},
		"empty columns":      {"," + with(",", ",,", "groups\n", "groups,\n,", "south\n", "south,\n"), 2},
		"padding and quotes": {with(",Peña €,", `, "Peña €" ,`, "7000", "\u00a07000.0 ", "007", `="007"`), 2},
		"pasted text":        {with("Peña €", "Pen\u0303a\u00a0€\u200b", "007", "'007", "north south", "north|south;"), 2},
		"headings repeated":  {sample + strings.SplitAfter(sample, "\n")[0], 2},
		"Spanish": {with("id,", "Código,", "name", "NOMBRE", "line", "Línea *", "link_address", "Dirección de enlace (1-65535)",
			"read_key", "Clave (lectura)", "groups", " Grupos "), 2},
	} {
		t.Run(name, func(t *testing.T) { wantRows(t, read(t, c.data), Row{Number: c.row, Meter: sampleMeter}) })
	}
}

func TestEmptyCellKeepsOrClearsByColumn(t *testing.T) {
	file := read(t, "id,name,protocol,line,link_address,point_address,read_key,write_key,time_zone,cups,groups,installed_on\na,,,,,,,********,,,,\nb\n")
	wantRows(t, file,
		Row{Number: 2, Meter: metering.MeterInput{ID: "a", Name: new(""), CUPS: new(""), Groups: &[]string{}, InstalledOn: new(metering.Date)}},
		Row{Number: 3, Meter: metering.MeterInput{ID: "b"}})
}

func TestNumbersAreReadOnlyWhenTheyAreCertain(t *testing.T) {
	for text, want := range map[string]metering.Key{
		"0": 0, "007": 7, "+7": 7, "7000.000": 7000, "7,00": 7, "7 000": 7000, "7.000,0": 7000, "1,234,567": 1234567,
		"1.234.567": 1234567, "1,2345678E+07": 12345678, "7.0000E+03": 7000, "0xFF": 255, "７０": 70,
	} {
		wantRows(t, read(t, "id;key\na;"+text), Row{Number: 2, Meter: metering.MeterInput{ID: "a", ReadKey: &want}})
	}
	for text, want := range map[string]string{
		"7.000": "ambiguous", "7,000": "ambiguous", "1.23E+04": "lost digits", "7e3": "lost digits", "#N/A": "formula",
		"7.5": "whole", "-1": "whole", "65536": "whole", "1.2.3": "whole", "1_0": "whole", "1.25E+1": "whole",
	} {
		file := read(t, "id;link\na;"+text)
		wantErrors(t, file, "2/link/"+want)
		if !strings.Contains(file.Errors[0].Message, text) || file.Rows[0].Meter.LinkAddress != nil {
			t.Errorf("%s: %+v", text, file)
		}
	}
	wantErrors(t, read(t, "id\n1.23457E+11\n7000.0\n1e5\n'7000.0"), "2/id/rewritten", "3/id/rewritten")
}

func TestDatesAreReadOnlyWhenTheyAreCertain(t *testing.T) {
	for _, text := range []string{
		"2024-01-15", "2024/1/15", "20240115", "15/01/2024", "1/15/2024 12:00:00 AM", "15.1.2024", "2024-01-15T23:30:00+01:00",
		"45306", "45306,5", "15-ene-2024", "15 de enero de 2024", "Jan 15, 2024",
	} {
		wantRows(t, read(t, "id;installed_on\na;"+text), Row{Number: 2, Meter: metering.MeterInput{ID: "a", InstalledOn: day(2024, time.January, 15)}})
	}
	wantErrors(t, read(t, "id;key;Fecha de alta\na;1;01/02/2024\nb;1;15/01/24\nc;1;2024\nd;1;2023-02-29\ne;1;02/02/2024\nf;1;June 1 2024"),
		`2/Fecha de alta/"01/02/2024" is ambiguous; write 2024-02-01 or 2024-01-02`, "3/Fecha de alta/year in full",
		"4/Fecha de alta/not a date", "5/Fecha de alta/not a date")
}

func TestSpacesSeparateGroupsOnlyWhereNothingElseDoes(t *testing.T) {
	for _, text := range []string{"north south", "north; south", " north , south ;", "north|south", "north south;"} {
		wantRows(t, read(t, "id\tgroups\na\t"+text), Row{Number: 2, Meter: metering.MeterInput{ID: "a", Groups: &[]string{"north", "south"}}})
	}
	wantErrors(t, read(t, "id\tgroups\na\tZona Norte; Tiendas"), "2/groups/no spaces")
}

func TestEveryBadCellIsReportedAndItsRowKept(t *testing.T) {
	file := read(t, "id,Enlace,Clave,name\na,x,y,Mill\nb,7.000,1,\"open\nc,1,1,Smith, John\nd,7.000,1,\"El Pino\" bar\n")
	wantErrors(t, file, `2/Enlace/"x"`, "2/Clave/the key is not", "3//quotation mark", "4//column E", `5/Enlace/"7.000" is ambiguous`)
	file.Errors = nil
	wantRows(t, file, Row{Number: 2, Meter: metering.MeterInput{ID: "a", Name: new("Mill")}}, Row{Number: 3, Meter: metering.MeterInput{ID: "b"}}, Row{Number: 4, Meter: metering.MeterInput{ID: "c"}},
		Row{Number: 5, Meter: metering.MeterInput{ID: "d", Name: new(`"El Pino" bar`), ReadKey: new(metering.Key(1))}})
	if file.Heading("read_key") != "Clave" || file.Heading("cups") != "cups" {
		t.Errorf("headings are %v", file.headings)
	}
	wantErrors(t, read(t, "id,line\ntotal,tcp://192.0.2.7:1\nTotal,\n"), "3//totals")
	wantErrors(t, read(t, "a,tcp://192.0.2.7:1\nid,line\n"), "1//above the headings")
}

func TestKeyInAnyColumnStaysOutOfErrors(t *testing.T) {
	for _, key := range []string{"987654321", "987.654", "987654x", "9.87654E+09"} {
		for _, heading := range []string{"write_key", "link_address", "point_address", "installed_on"} {
			file := read(t, "id,read_key,"+heading+"\na,,"+strings.Replace(key, "321", "32100", 1))
			if len(file.Errors) != 1 || strings.Contains(file.Errors[0].Message, "654") {
				t.Errorf("%s under %s: %v", key, heading, file.Errors)
			}
		}
	}
	file := read(t, "id,read_key,line,protocol,time_zone,cups\na,,987654,987654,987654,987654")
	wantErrors(t, file, "2/line/the value", "2/protocol/the value", "2/time_zone/the value", "2/cups/the value")
}

func TestDoubtfulHeadingsAreReported(t *testing.T) {
	file := read(t, ",Contador,id,Dirección,wirte_key,Grupso,line,line2,Línea,Clave (admin)\n0,x,a\n")
	wantErrors(t, file, "1/wirte_key/write_key", "1/Grupso/groups", "1/Línea/columns G and I", "1/Clave (admin)/read_key")
	if diff := cmp.Diff([]string{"Contador", "Dirección", "line2", "(column A)"}, file.Ignored); diff != "" || file.Rows[0].Meter.ID != "a" {
		t.Errorf("id %q, ignored: %s", file.Rows[0].Meter.ID, diff)
	}
}

func TestUnusableFileIsRefused(t *testing.T) {
	for data, want := range map[string]string{
		"":                              "no row of headings",
		"a,tcp://192.0.2.7:1,1,1":       "no row of headings",
		"name,line\n":                   "no id",
		"\xd0\xcf\x11\xe0\xa1\xb1":      ".xls",
		"<html><table>":                 "HTML",
		"\x89PNG\r\n\x1a\n\x00\x01abcd": "neither",
		"PK\x03\x04cut short":           "damaged",
		"id,name\na,\xb5\xcb\xbc\xf8":   "encoding",
		"id,name\na,Pe\xa4a":            "line 2",
		"id,name\na,Peña\nb,Pe\xf1a":    "encoding",
	} {
		wantRefusal(t, data, want)
	}
}
