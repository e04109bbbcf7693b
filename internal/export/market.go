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
	"headend/internal/store"
)

const writeSize = 64 << 10

// market makes the market files of one request.
type market struct {
	Exporter
	request Request
	layout  simel.Layout
}

func (m market) file(ctx context.Context, during metering.Range, found *exportSummary) (File, error) {
	if m.request.Meter != "" && found.MetersWithoutCUPS > 0 {
		return File{}, metering.Invalid("meter", "meter %q has no CUPS, and each row of %s starts with one; save it with its cups", m.request.Meter, m.layout.Code)
	}
	days := slices.Sorted(maps.Keys(found.days))
	// In another zone, the range may touch a day that it does not here.
	first, last := metering.DateOf(during.From), metering.DayOf(during.To)
	if len(days) > 0 {
		first, last = min(first, days[0]), max(last, days[len(days)-1])
	}
	zipped := !m.layout.ToRetailer && first != last
	if m.layout.ToRetailer {
		days = []metering.Date{0}
	} else if !zipped {
		days = []metering.Date{first}
	}
	files, err := m.files(ctx, days)
	if err != nil {
		return File{}, err
	}
	if !zipped {
		return files[0], nil
	}
	name := strings.Join([]string{m.layout.Code, m.request.Sender, simel.Compact(first), simel.Compact(last), simel.Compact(m.today())}, "_")
	return File{Name: name + ".zip", ContentType: "application/zip", Write: func(w io.Writer) error { return m.writeZip(w, files) }}, nil
}

// files gives a file for each day. Day zero stands for the whole range. They get their versions together, so that a
// zip is refused before any of it is sent.
func (m market) files(ctx context.Context, days []metering.Date) ([]File, error) {
	names := make([]string, len(days))
	for i, day := range days {
		names[i] = m.layout.Name(m.request.Sender, m.request.Receiver, day, m.today())
	}
	if m.request.name == "" {
		versions, err := m.Store.Outbox.FileVersions(ctx, names, store.VersionChoice{Wanted: m.request.Version, Least: m.request.leastVersion, Peek: m.ReadOnly})
		if err != nil {
			return nil, err
		}
		for i, version := range versions {
			names[i] = simel.Versioned(names[i], version)
		}
	}
	files := make([]File, len(days))
	for i, day := range days {
		write := func(w io.Writer) error { return m.writeRows(ctx, w, day) }
		files[i] = File{Name: names[i], ContentType: "text/plain; charset=utf-8", Write: write}.compressed(m.request.Compress)
	}
	return files, nil
}

func (m market) writeZip(w io.Writer, files []File) error {
	archive := zip.NewWriter(w)
	for _, file := range files {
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
		choice := m.request.curve()
		choice.WithFirmness = true
		curves, err := m.Series(ctx, subjects, choice)
		if err != nil {
			return err
		}
		for _, series := range curves {
			if err := out.add(series); err != nil {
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

func (w *rowWriter) add(series report.Series) error {
	if series.CUPS == "" {
		return nil
	}
	point := simel.PointCode(series.CUPS)
	_, err := series.Days(func(_ metering.Date, intervals []metering.Interval) error {
		for i := range intervals {
			if interval := &intervals[i]; w.encoder.OmissionReason(interval) == "" {
				w.pending = w.encoder.AppendRow(w.pending, point, interval, series.Firmness.Firm(interval))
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
