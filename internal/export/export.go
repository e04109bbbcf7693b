// Package export writes stored data as files: the market's curve files, and spreadsheets of readings and reports. It
// also writes the scheduled files to their folders.
package export

import (
	"cmp"
	"context"
	"io"
	"strings"

	"github.com/dsnet/compress/bzip2"

	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/sheet"
	"headend/internal/simel"
	"headend/internal/store"
)

// The kinds of data that a spreadsheet can hold.
const (
	Curves  = "curves"
	Billing = "billing"
	Events  = "events"
)

const bz2 = "bz2"

// File is a request that has been checked, ready to be written.
type File struct {
	Name, ContentType string
	// Omitted is set for a file of curves.
	Omitted *Omitted
	// Write streams the file. It is called once.
	Write func(io.Writer) error
}

// Request asks for one file.
type Request struct {
	metering.ExportSpec
	metering.Span
	// Version, if set, is given to a market file in place of the next one.
	Version *int
	// name, if set, is the name that an unfinished attempt gave the file. The next attempt must reuse it.
	name string
	// leastVersion is the lowest that the next version may be.
	leastVersion int
}

func (r Request) selection() report.Selection { return report.Selection{Scope: r.Scope, Span: r.Span} }

func (r Request) sheet() sheet.Options { return sheet.Options{Format: r.Format, Locale: r.Locale} }

// Exporter makes files as things stand at one moment.
type Exporter struct {
	report.Reporter
	// ReadOnly names market files as usual, but takes up no version.
	ReadOnly bool
}

// CheckSpec checks a spec, and gives it with its defaults filled in.
func CheckSpec(spec metering.ExportSpec) (metering.ExportSpec, error) {
	spec.Format = strings.ToLower(spec.Format)
	if spec.Compress != "" && spec.Compress != bz2 {
		return spec, metering.Invalid("compress", "use bz2, or leave it out")
	}
	if layout, isMarket := simel.LayoutOf(spec.Format); isMarket {
		if cmp.Or(spec.Period, layout.Period) != layout.Period || cmp.Or(spec.Kind, metering.Increment) != metering.Increment || cmp.Or(spec.Data, Curves) != Curves {
			return spec, metering.Invalid("format", "%s always holds the energy of each %d minutes; leave out data, period and kind", layout.Code, layout.Period)
		}
		return spec, layout.CheckCodes(spec.Sender, spec.Receiver)
	}
	spec.Data = cmp.Or(spec.Data, Curves)
	switch {
	case spec.Format != sheet.CSV && spec.Format != sheet.XLSX:
		return spec, metering.Invalid("format", "%q is not a format; use p1, p1d, p2, p2d, f1, f1qh, csv or xlsx", spec.Format)
	case spec.Data != Curves && spec.Data != Billing && spec.Data != Events:
		return spec, metering.Invalid("data", "use curves, billing or events")
	}
	return spec, cmp.Or(Request{ExportSpec: spec}.sheet().Check(), report.CheckPeriod(spec.Period), cmp.Or(spec.Kind, metering.Increment).Check())
}

// check checks a request, and gives its range. A file of curves with no range gets yesterday.
func (e Exporter) check(ctx context.Context, request Request) (_ Request, during metering.Range, err error) {
	if request.ExportSpec, err = CheckSpec(request.ExportSpec); err != nil {
		return request, during, err
	}
	if request.Version != nil && (*request.Version < 0 || *request.Version > store.LastFileVersion) {
		return request, during, metering.Invalid("version", "give a number from 0 to %d, or leave it out for the next", store.LastFileVersion)
	}
	if request.Span == (metering.Span{}) && request.holdsCurves() {
		request.Span = spanOf(e.today() - 1)
	}
	during, err = e.Check(ctx, request.selection())
	return request, during, err
}

func (r Request) holdsCurves() bool { return cmp.Or(r.Data, Curves) == Curves }

func (e Exporter) today() metering.Date {
	return metering.DateOf(e.Now.In(metering.MustZone(metering.DefaultZone)))
}

func spanOf(day metering.Date) metering.Span {
	return metering.Span{From: metering.Moment(day.String()), To: metering.Moment(day.AddDays(1).String())}
}

// File checks a request and names its file. A market file uses up a version number here, even if it is never written.
func (e Exporter) File(ctx context.Context, request Request) (file File, err error) {
	request, during, err := e.check(ctx, request)
	if err != nil {
		return file, err
	}
	found := &exportSummary{}
	if request.holdsCurves() {
		found, err = e.summarize(ctx, request)
	} else if request.Data == Events {
		found.protocols, err = e.Store.Fleet.ProtocolsInUse(ctx)
	}
	if err != nil {
		return file, err
	}
	if layout, isMarket := simel.LayoutOf(request.Format); isMarket {
		file, err = market{e, request, layout}.file(ctx, during, found)
	} else {
		file = e.spreadsheet(ctx, request, during, found).compressed(request.Compress)
	}
	if request.holdsCurves() {
		file.Omitted = &found.Omitted
	}
	file.Name = cmp.Or(request.name, file.Name)
	return file, err
}

func (f File) compressed(how string) File {
	if how != bz2 {
		return f
	}
	return File{Name: f.Name + "." + bz2, ContentType: "application/x-bzip2", Write: func(w io.Writer) error {
		packer, err := bzip2.NewWriter(w, nil)
		if err == nil {
			err = f.Write(packer)
		}
		if err != nil {
			return err
		}
		return packer.Close()
	}}
}
