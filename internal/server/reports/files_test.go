package reports_test

import (
	"archive/zip"
	"bytes"
	"compress/bzip2"
	"fmt"
	"io"
	"mime"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"headend/internal/export"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func (f fleet) download(path string) (name string, reply servertest.Reply) {
	f.tb.Helper()
	reply = f.Must(200, "GET /exports/"+path, "")
	_, disposition, _ := mime.ParseMediaType(reply.Header.Get("Content-Disposition"))
	return disposition["filename"], reply
}

func unpacked(t *testing.T, packed io.Reader) []byte {
	t.Helper()
	plain, err := io.ReadAll(bzip2.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	return plain
}

func TestMarketFileLeavesOutAndReportsWhatItLacks(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		meters := servertest.Meters(3)
		meters[0].Holes = metering.Ranges{june("08 03:00", "08 03:30")}
		f := newFleet(t, server.Config{Database: database}, meters...)
		f.change("m1", `"cups": "`+cups+`"`)
		f.change("m3", `"cups": "ES9999000000000001DS", "reverse_wired": true`)
		var want []string
		for _, m := range []struct {
			link  uint16
			point string
			order []metering.Channel
		}{{1, cups, []metering.Channel{0, 1, 2, 3, 4, 5}}, {3, "ES9999000000000001DS0F", []metering.Channel{1, 0, 4, 5, 2, 3}}} {
			f.read(fmt.Sprint("m", m.link), 15, "2026-06-07", "2026-06-10")
			for _, interval := range f.truth(m.link, 15, june("08 00:00", "09 00:00")) {
				row := m.point + ";11;" + interval.End.Format("2006/01/02 15:04:05") + ";1;"
				for _, channel := range m.order {
					row += fmt.Sprintf("%d;0;", amount(interval, channel))
				}
				want = append(want, row+"0;128;0;128;1;")
			}
		}
		const request = "p2d?group=all&sender=0031&receiver=0762&" + june8
		name, reply := f.download(request)
		same(t, "the file", string(reply.Body), strings.Join(want, "\n")+"\n")
		same(t, "its name and headers", []string{name, reply.Header.Get("Headend-Omitted-Intervals"), reply.Header.Get("Headend-Meters-Without-CUPS")},
			[]string{"P2D_0031_0762_20260610.0", "98", "m2"})
		list, _, _ := strings.Cut(strings.TrimPrefix(reply.Header.Get("Link"), "</api/v1"), ">")
		same(t, "its omissions", servertest.All[export.Omission](f.Client, list), []export.Omission{
			{Meter: "m1", Period: 15, Range: june("08 03:00", "08 03:30"), Intervals: 2, Reason: "missing"},
			{Meter: "m2", Period: 15, Range: june("08 00:00", "09 00:00"), Intervals: 96, Reason: "no_cups"},
		})
		same(t, "what is stored", amount(servertest.All[metering.Interval](f.Client, "/meters/m3/intervals?"+june8)[50], metering.ActiveExport),
			amount(f.truth(3, 15, june("08 00:00", "09 00:00"))[50], metering.ActiveExport))

		for _, c := range [][2]string{{"", ".1"}, {"&version=5", ".5"}, {"&version=2", ".2"}, {"", ".6"}} {
			name, packed := f.download(request + "&compress=bz2" + c[0])
			same(t, "the name", name, "P2D_0031_0762_20260610"+c[1]+".bz2")
			same(t, "the unpacked file", unpacked(t, bytes.NewReader(packed.Body)), reply.Body)
		}
		_, empty := f.download("p1d?meter=m1&sender=0031&receiver=0762&compress=bz2&" + june8)
		same(t, "a file with no data", []any{len(unpacked(t, bytes.NewReader(empty.Body))), empty.Header.Get("Headend-Omitted-Intervals")}, []any{0, "24"})
		if problem := servertest.Decode[servertest.Problem](f.Must(400, "GET /exports/f1?meter=m2&sender=0031", "")); !strings.Contains(problem.Detail, `"m2" has no CUPS`) {
			t.Errorf("%+v", problem)
		}
		for field, path := range map[string]string{
			"format": "p5d", "sender": "f1?sender=../x", "receiver": "p1d?sender=0031", "compress": "csv?compress=gz", "data": "csv?data=keys", "version": "f1?sender=0031&version=-1",
		} {
			f.wantRefusal(400, field, "GET /exports/"+path, "")
		}
	})
}

func TestCUPSThatTwoMetersHaveAtOnceIsPointedOut(t *testing.T) {
	t.Parallel()
	f := newFleet(t, server.Config{}, servertest.Meters(2)...)
	f.change("m1", `"cups": "`+cups+`"`)
	f.change("m2", `"cups": "`+cups[:20]+`", "installed_on": "2026-06-09"`)
	for span, want := range map[string]string{june8: "", "from=2026-06-08&to=2026-06-10": cups} {
		_, reply := f.download("p1d?sender=0031&receiver=0762&" + span)
		same(t, span, reply.Header.Get("Headend-Shared-CUPS"), want)
	}
}

func TestSeveralDaysAreZippedAtLocalMidnightThroughBothClockChanges(t *testing.T) {
	t.Parallel()
	f := newFleet(t, server.Config{}, servertest.Meters(1)...)
	f.change("m1", `"cups": "`+cups+`"`)
	for _, c := range []struct {
		format, from, to string
		period           int
		want             []string
	}{
		{"f1", "2026-03-28T21:00:00Z", "2026-03-30", 60, []string{
			"F1_0031_20260328_20260610.0.bz2: 2 to 2026/03/29 00:00:00;0", "F1_0031_20260329_20260610.0.bz2: 23 to 2026/03/30 00:00:00;1",
		}},
		{"f1qh", "2025-10-26", "2025-10-27T00:00:00Z", 15, []string{
			"F1QH_0031_20251026_20260610.0.bz2: 100 to 2025/10/27 00:00;0", "F1QH_0031_20251027_20260610.0.bz2: 4 to 2025/10/27 01:00;0",
		}},
	} {
		f.read("m1", c.period, c.from, c.to)
		_, reply := f.download(fmt.Sprintf("%s?sender=0031&compress=bz2&from=%s&to=%s", c.format, c.from, c.to))
		archive, err := zip.NewReader(bytes.NewReader(reply.Body), int64(len(reply.Body)))
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, member := range archive.File {
			content, _ := member.Open()
			keys, last := map[string]bool{}, ""
			for _, row := range lines(unpacked(t, content)) {
				last = strings.Join(strings.Split(row, ";")[2:4], ";")
				keys[last] = true
			}
			got = append(got, fmt.Sprintf("%s: %d to %s", member.Name, len(keys), last))
		}
		same(t, c.format, got, c.want)
	}
}

func TestSpreadsheetsHoldCurvesBillingAndEvents(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		meters := servertest.Meters(1)
		meters[0].Events = []metering.Event{{Time: june("08 03:00", "08 04:00").To, Record: 128, SPA: 18, SPQ: 1, SPI: 1}}
		f := newFleet(t, server.Config{Database: database}, meters...)
		f.change("m1", `"name": "=Panadería", "reverse_wired": true`)
		f.read("m1", 60, "2026-06-09", "2026-06-10")
		f.run("m1", "read_billing", `"contract": 1`)
		f.run("m1", "read_tariff", `"contract": 1`)
		f.run("m1", "read_events", `"record": 128`)

		name, reply := f.download("csv?meter=m1")
		first := f.truth(1, 60, june("09 00:00", "10 00:00"))[0]
		same(t, "yesterday's curve", []any{name, len(lines(reply.Body)), lines(reply.Body)[1]}, []any{"curves_m1_20260609.csv", 25, fmt.Sprintf(
			"m1,'=Panadería,,60,2026-06-09T01:00:00+02:00,0,%d,0,%d,%d,0,,,0,0,0,0,0,0,,",
			amount(first, metering.ActiveImport), amount(first, metering.ReactiveQ4), amount(first, metering.ReactiveQ1))})

		_, reply = f.download("csv?data=events&locale=es&from=2026-06-08&to=2026-06-08T03:00:00Z")
		same(t, "events", lines(reply.Body)[1:], []string{"m1;'=Panadería;;08/06/2026 04:00:00;2;0;128;18;1;1;tampering;Tampering detected"})

		_, reply = f.download("xlsx?data=billing&from=2026-05-31&to=2026-06-01")
		book, err := excelize.OpenReader(bytes.NewReader(reply.Body))
		if err != nil {
			t.Fatal(err)
		}
		defer book.Close()
		rows, _ := book.GetRows("billing")
		closure := f.gateway.ClosedBilling(1, 1, 1, metering.Range{From: servertest.Time("2026-05-31T00:00:00Z"), To: f.clock.Now()})[0]
		same(t, "the closure's rows", len(rows), 1+len(closure.Periods))
		same(t, "its total", rows[1][:13], []string{
			"m1", "=Panadería", "", "1", "export", "1", "2026-05-01 00:00:00", "2", "2026-06-01 00:00:00", "2", "0", "0", fmt.Sprint(closure.Periods[0].Active.Increment),
		})
	})
}
