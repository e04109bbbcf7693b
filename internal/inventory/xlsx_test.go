package inventory

import (
	"archive/zip"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"headend/internal/metering"
)

type testBook struct {
	*excelize.File
	t *testing.T
}

func newBook(t *testing.T) testBook {
	book := excelize.NewFile()
	t.Cleanup(func() { _ = book.Close() })
	return testBook{book, t}
}

func (b testBook) row(sheet, at string, values ...any) {
	_, err := b.NewSheet(sheet)
	must(b.t, err)
	must(b.t, b.SetSheetRow(sheet, at, &values))
}

func (b testBook) format(at, code string) {
	style, err := b.NewStyle(&excelize.Style{CustomNumFmt: &code})
	must(b.t, err)
	must(b.t, b.SetCellStyle("Data", at, at, style))
}

func (b testBook) String() string {
	data, err := b.WriteToBuffer()
	must(b.t, err)
	return data.String()
}

func zipOf(t *testing.T, parts map[string]string) string {
	var data strings.Builder
	archive := zip.NewWriter(&data)
	for name, content := range parts {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: name})
		must(t, err)
		_, err = io.WriteString(w, content)
		must(t, err)
	}
	must(t, archive.Close())
	return data.String()
}

// bookParts is the least that a workbook has, with more content for some of its parts.
func bookParts(index, links, styles, sheet, shared string) map[string]string {
	return map[string]string{
		"xl/workbook.xml": `<workbook xmlns:r="r"><sheets><sheet name="a" r:id="1"/></sheets>` + index + `</workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Type="x/worksheet" Target="/xl/a.xml"/>` +
			`<Relationship Id="2" Type="x/sharedStrings" Target="s.xml"/><Relationship Id="3" Type="x/styles" Target="t.xml"/>` + links + `</Relationships>`,
		"xl/a.xml": sheet,
		"xl/s.xml": "<sst>" + shared + "</sst>",
		"xl/t.xml": "<styleSheet>" + styles + "</styleSheet>",
	}
}

func bookWithSheet(t *testing.T, sheet, shared string) string {
	return zipOf(t, bookParts("", "", "", sheet, shared))
}

func TestFormattedCellsOnALaterSheetGiveTheSameMeter(t *testing.T) {
	book := newBook(t)
	book.row("Groups", "A1", "id", "name")
	book.row("Groups", "A2", "north", "North")
	book.row("Data", "A1", "Contadores del norte")
	book.row("Data", "B3", "ID", "Nombre", "Línea", "Dirección\nde enlace", "Clave", "Grupos")
	book.row("Data", "B5", 7, "Peña €", "tcp://192.0.2.7:4001", 7000, 4294967295.0, "north\nsouth")
	book.format("B5", "000")
	book.format("E5", "#,##0")
	book.format("F5", "0.00E+00")
	wantRows(t, read(t, book.String()), Row{Number: 5, Meter: sampleMeter})

	book.row("South", "A1", "id", "line")
	book.row("South", "A2", "b", "tcp://192.0.2.8:4001")
	wantRefusal(t, book.String(), `"Data" and "South"`)
	must(t, book.SetSheetVisible("South", false))
	wantRows(t, read(t, book.String()), Row{Number: 5, Meter: sampleMeter})
}

func TestDateCellsFollowTheWorkbooksCalendarAndMergesFillDown(t *testing.T) {
	for from1904, serial := range map[bool]int{false: 45323, true: 43861} {
		book := newBook(t)
		must(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
		book.row("Data", "A1", "id", "installed_on")
		book.row("Data", "A2", "a", serial)
		book.row("Data", "A3", "b")
		book.format("B2", "dd/mm/yyyy")
		must(t, book.MergeCell("Data", "B2", "B3"))
		date := day(2024, time.February, 1)
		wantRows(t, read(t, book.String()), Row{Number: 2, Meter: metering.MeterInput{ID: "a", InstalledOn: date}}, Row{Number: 3, Meter: metering.MeterInput{ID: "b", InstalledOn: date}})
	}
}

func TestCellsThatTheSpreadsheetSpoiltAreReported(t *testing.T) {
	book := newBook(t)
	book.row("Data", "A1", "id", "link", "name")
	book.row("Data", "A2", 1.23456789012345e17, 7.5)
	book.row("Data", "A3", 45323, true)
	book.format("A3", "d-mmm")
	must(t, book.SetCellFormula("Data", "C3", "A1"))
	wantErrors(t, read(t, book.String()), "2/id/lost digits", "2/link/whole", "3/id/shown as a date", `3/link/"TRUE"`, "3/name/formula")
}

func TestOtherWritersSheetsAreRead(t *testing.T) {
	const sheet = `<x:worksheet xmlns:x="x"><x:sheetData>
		<x:row><x:c t="s"><x:v>0</x:v></x:c><x:c t="inlineStr"><x:is><x:t>name</x:t></x:is></x:c></x:row>
		<x:row><x:c><x:v>1.1000000000000001</x:v></x:c><x:c t="str"><x:f>B1</x:f><x:v>A &amp; B</x:v></x:c></x:row>
	</x:sheetData></x:worksheet>`
	const shared = `<si><r><t>i</t></r><r><t>d</t></r><rPh><t>x</t></rPh></si>`
	wantRows(t, read(t, bookWithSheet(t, sheet, shared)), Row{Number: 2, Meter: metering.MeterInput{ID: "1.1", Name: new("A & B")}})
	wantRefusal(t, bookWithSheet(t, sheet[:strings.LastIndex(sheet, "<x:row>")], shared), "damaged")
	wantRefusal(t, bookWithSheet(t, sheet, ""), "damaged")
}

func TestOtherArchivesAndHugeOnesAreRefused(t *testing.T) {
	wantRefusal(t, zipOf(t, map[string]string{"content.xml": ""}), ".ods")
	wantRefusal(t, zipOf(t, map[string]string{"meters.csv": sample}), "zip archive")
	repeats := "<worksheet>" + strings.Repeat(`<row><c t="s"><v>0</v></c></row>`, 400) + "</worksheet>"
	wantRefusal(t, bookWithSheet(t, repeats, "<si><t>"+strings.Repeat("a", 1<<19)+"</t></si>"), "160 MiB")

	var data strings.Builder
	archive := zip.NewWriter(&data)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: 1 << 30})
	must(t, err)
	must(t, archive.Close())
	wantRefusal(t, data.String(), "512 MiB")
}
