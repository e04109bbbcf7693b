package export

import (
	"archive/zip"
	"context"
	"io"
	"maps"
	"slices"
	"strings"

	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/simel"
	"headend/internal/validation"
)

const writeSize = 64 << 10

// market makes one request's market files.
type market struct {
	Exporter
	request Request
	layout  simel.Layout
}

func (m market) file(ctx context.Context, during metering.Range, found *survey) (File, error) {
	if m.request.Meter != "" && found.MetersWithoutCUPS > 0 {
		return File{}, metering.Invalid("meter", "meter %q has no CUPS, and each row of %s starts with one; save it with its cups", m.request.Meter, m.layout.Code)
	}
	days := slices.Sorted(maps.Keys(found.days))
	// In another zone, the range may touch a day that it does not here.
	first, last := metering.DateOf(during.From), metering.DayOf(during.To)
	if len(days) > 0 {
		first, last = min(first, days[0]), max(last, days[len(days)-1])
	}
	if m.layout.ToRetailer {
		return m.plain(ctx, 0)
	}
	if first == last {
		return m.plain(ctx, first)
	}
	name := strings.Join([]string{m.layout.Code, m.request.Sender, simel.Compact(first), simel.Compact(last), simel.Compact(m.today())}, "_")
	return File{Name: name + ".zip", ContentType: "application/zip", Write: func(w io.Writer) error { return m.writeZip(ctx, w, days) }}, nil
}

// plain gives the file of one day, or with none, of the whole range.
func (m market) plain(ctx context.Context, day metering.Date) (file File, err error) {
	file = File{ContentType: "text/plain; charset=utf-8", Write: func(w io.Writer) error { return m.writeRows(ctx, w, day) }}
	if m.request.name == "" {
		name := m.layout.Name(m.request.Sender, m.request.Receiver, day, m.today())
		version, err := m.Store.FileVersion(ctx, name, m.request.Version)
		if err != nil {
			return file, err
		}
		file.Name = simel.Versioned(name, version)
	}
	return file.compressed(m.request.Compress), nil
}

func (m market) writeZip(ctx context.Context, w io.Writer, days []metering.Date) error {
	archive := zip.NewWriter(w)
	for _, day := range days {
		file, err := m.plain(ctx, day)
		if err != nil {
			return err
		}
		member, err := archive.CreateHeader(&zip.FileHeader{Name: file.Name, Method: zip.Deflate, Modified: m.Now})
		if err == nil {
			err = file.Write(member)
		}
		if err != nil {
			return err
		}
	}
	return archive.Close()
}

func (m market) writeRows(ctx context.Context, w io.Writer, day metering.Date) error {
	selection := m.request.selection()
	selection.Day = day
	out := rowWriter{to: w, encoder: simel.Encoder{Layout: m.layout}}
	for subjects, err := range m.Walk(ctx, selection, "") {
		if err != nil {
			return err
		}
		curves, err := m.Series(ctx, subjects, m.request.curve())
		if err != nil {
			return err
		}
		first, last := subjects.Days()
		findings, err := m.Store.FirmnessFindings(ctx, subjects.Meters(), first, last)
		if err != nil {
			return err
		}
		for _, series := range curves {
			if err := out.add(series, validation.NewFirmness(series.Period, findings[series.ID])); err != nil {
				return err
			}
		}
	}
	return out.flush()
}

type rowWriter struct {
	to      io.Writer
	encoder simel.Encoder
	pending []byte
}

func (w *rowWriter) add(series report.Series, firmness validation.Firmness) error {
	if series.CUPS == "" {
		return nil
	}
	point := simel.PointCode(series.CUPS)
	_, err := series.Days(func(_ metering.Date, intervals []metering.Interval) error {
		for i := range intervals {
			if interval := &intervals[i]; w.encoder.Unfit(interval) == "" {
				w.pending = w.encoder.AppendRow(w.pending, point, interval, firmness.Firm(interval))
			}
		}
		if len(w.pending) < writeSize {
			return nil
		}
		return w.flush()
	})
	return err
}

func (w *rowWriter) flush() error {
	_, err := w.to.Write(w.pending)
	w.pending = w.pending[:0]
	return err
}
