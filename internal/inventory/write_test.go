package inventory

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"headend/internal/metering"
)

func each(meters []metering.Meter) iter.Seq2[metering.Meter, error] {
	return func(yield func(metering.Meter, error) bool) {
		for _, meter := range meters {
			if !yield(meter, nil) {
				return
			}
		}
	}
}

func written(t testing.TB, format Format, meters []metering.Meter) string {
	var data strings.Builder
	must(t, Write(&data, format, each(meters)))
	return data.String()
}

func plainMeter(i int) metering.Meter {
	return metering.Meter{
		ID: fmt.Sprintf("m-%06d", i), Name: fmt.Sprintf("Panadería %d", i), Protocol: "iec102", Line: "tcp://192.0.2.7:4001?retries=1&timeout=2s",
		Address: metering.Address{LinkAddress: uint16(i), PointAddress: 1}, TimeZone: "Europe/Madrid", CUPS: "ES9999000000000529DZ0F", Groups: []string{"north", "shops"},
		InstalledOn: metering.Date(i % 30000), Keys: metering.Keys{Read: 987654321},
	}
}

func awkwardMeters() []metering.Meter {
	pieces := []string{
		"=1+1", "'quoted", "+34", "-x", "@a", " ", "'", `"`, ";", ",", "|", "=", `="007"`, "\u00a0", "\ufeff", "n\u0303", "ñ", "007",
		"1e5", "7000.0", "#N/A", "_x0041_", "_x005F_", "<&>", "😀", "＝", "name", "\ufffd",
	}
	ids := []string{"007", "1e5", "1E+05", "7000.0", "7.000", "id", "a@b", "ñu", "\u212b", "12345678901234567890", "2024-01-02", "a_x0041_"}
	sites := []metering.Site{
		{ContractedKW: []float64{}},
		{Boundary: "customer", Side: "network", ReverseWired: true, ContractedKW: []float64{15.001}},
		{Boundary: "generation", ContractedKW: []float64{17.5, 1500, 1.125}},
	}
	random := rand.New(rand.NewPCG(1, 2))
	meters := make([]metering.Meter, 1500)
	for i := range meters {
		m := plainMeter(i)
		m.ID, m.Name, m.Groups = ids[i%len(ids)], pieces[i%len(pieces)], []string{}
		for range min(i/len(pieces), random.IntN(5)) {
			m.Name += pieces[random.IntN(len(pieces))]
		}
		for range random.IntN(3) {
			m.Groups = append(m.Groups, ids[random.IntN(len(ids))])
		}
		m.Site = sites[i%len(sites)]
		meters[i] = m
	}
	meters[0].Name, meters[0].CUPS = "", ""
	return meters
}

func TestExportReadsBackUnchangedAndWithoutKeys(t *testing.T) {
	meters := awkwardMeters()
	var want []Row
	for i, m := range meters {
		want = append(want, Row{Number: i + 2, Meter: metering.MeterInput{
			ID: m.ID, Name: &m.Name, Protocol: &m.Protocol, Line: &m.Line, LinkAddress: &m.LinkAddress, PointAddress: &m.PointAddress,
			TimeZone: &m.TimeZone, CUPS: &m.CUPS, Groups: &m.Groups, InstalledOn: &m.InstalledOn,
			Boundary: &m.Boundary, Side: &m.Side, ReverseWired: &m.ReverseWired, ContractedKW: &m.ContractedKW,
		}})
	}
	for _, format := range []Format{CSV, XLSX} {
		t.Run(string(format), func(t *testing.T) {
			file := read(t, written(t, format, meters))
			wantRows(t, file, want...)
			if empty := read(t, written(t, format, nil)); len(empty.Rows)+len(file.Ignored) > 0 {
				t.Errorf("rows %v from no meters; ignored %v", empty.Rows, file.Ignored)
			}
		})
	}
}

func TestNoCSVCellStartsAFormulaWithEitherDelimiter(t *testing.T) {
	data := written(t, CSV, awkwardMeters())
	if found := regexp.MustCompile(`(?m)(;"*|^"?|^[^,"\n]*,"?) *[-=+@＝].*`).FindString(data); found != "" {
		t.Errorf("a formula starts in %q", found)
	}
}

func TestWorkbookHoldsFormulaLikeNamesAsText(t *testing.T) {
	book, err := excelize.OpenReader(strings.NewReader(written(t, XLSX, []metering.Meter{{ID: "007", Name: "=1+1"}})))
	must(t, err)
	defer book.Close()
	for at, want := range map[string]string{"A2": "007", "B2": "=1+1"} {
		value, _ := book.GetCellValue("meters", at)
		if formula, _ := book.GetCellFormula("meters", at); value != want || formula != "" {
			t.Errorf("%s holds %q, with formula %q", at, value, formula)
		}
	}
}

func TestWriteStopsAtTheSourcesError(t *testing.T) {
	broken := errors.New("broken")
	for _, format := range []Format{CSV, XLSX} {
		var out bytes.Buffer
		err := Write(&out, format, func(yield func(metering.Meter, error) bool) { yield(metering.Meter{}, broken) })
		if !errors.Is(err, broken) || out.Len() > 0 {
			t.Errorf("%s: %v, after %d bytes", format, err, out.Len())
		}
	}
	if err := Write(io.Discard, "ods", each(nil)); metering.CodeOf(err) != metering.CodeInvalid {
		t.Errorf("unknown format: %v", err)
	}
}

func Benchmark100000Meters(b *testing.B) {
	meters := make([]metering.Meter, 100_000)
	for i := range meters {
		meters[i] = plainMeter(i)
	}
	for _, format := range []Format{CSV, XLSX} {
		data := []byte(written(b, format, meters))
		b.Run("read/"+string(format), func(b *testing.B) {
			for b.Loop() {
				if file, err := readAll(data); err != nil || len(file.Rows) != len(meters) || len(file.Errors) > 0 {
					b.Fatal(err, len(file.Rows), len(file.Errors))
				}
			}
		})
		b.Run("write/"+string(format), func(b *testing.B) {
			for b.Loop() {
				must(b, Write(io.Discard, format, each(meters)))
			}
		})
	}
}
