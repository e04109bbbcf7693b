package export

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/sheet"
	"headend/internal/simel"
)

// unsafeInName matches the characters that some file system or HTTP header would refuse in a name.
var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_.-]`)

// tableFile gives some rows as a file, named after its table and any more words.
func tableFile[Row any](table sheet.Table[Row], options sheet.Options, rows iter.Seq2[Row, error], words ...string) File {
	name := unsafeInName.ReplaceAllString(strings.Join(append([]string{table.Name}, words...), "_"), "_")
	return File{
		Name: name + "." + options.Format, ContentType: options.ContentType(),
		Write: func(w io.Writer) error { return table.Write(w, options, rows) },
	}
}

func (e Exporter) spreadsheet(ctx context.Context, request Request, during metering.Range, found *exportSummary) File {
	first, last := metering.DateOf(during.From), metering.DayOf(during.To)
	words := []string{cmp.Or(request.Meter, request.Group, metering.AllMeters), simel.Compact(first)}
	if last != first {
		words = append(words, simel.Compact(last))
	}
	switch request.Data {
	case Billing:
		return tableFile(billingTable, request.sheet(), e.billingRows(ctx, request), words...)
	case Events:
		table := eventTable
		if slices.ContainsFunc(found.protocols, func(protocol string) bool { return protocol != metering.DefaultProtocol }) {
			table = codedEventTable
		}
		return tableFile(table, request.sheet(), e.eventRows(ctx, request), words...)
	}
	if request.Period != 0 {
		words = append(words, strconv.Itoa(int(request.Period))+"min")
	}
	if request.Kind == metering.Absolute {
		words = append(words, string(request.Kind))
	}
	further := furtherChannels(found.channels)
	return tableFile(curveTable(further), request.sheet(), e.curveRows(ctx, request, further), words...)
}

var errStopped = metering.Problemf("no more rows are wanted")

// curveRows fails on a channel that was stored after the columns were chosen, so that none is dropped unseen.
func (e Exporter) curveRows(ctx context.Context, request Request, further metering.Channels) iter.Seq2[curveRow, error] {
	return func(yield func(curveRow, error) bool) {
		for series, err := range e.AllSeries(ctx, request.selection(), "", request.curve()) {
			if err == nil {
				_, err = series.Days(func(_ metering.Date, intervals []metering.Interval) error {
					if len(furtherChannels(slices.Clone(further).With(intervals))) > len(further) {
						return metering.Errorf(metering.CodeConflict, "meter %q gave a new channel while the file was being written; ask for the file again", series.ID)
					}
					for i := range intervals {
						if !yield(curveRow{&series, &intervals[i]}, nil) {
							return errStopped
						}
					}
					return nil
				})
			}
			if err != nil {
				if !errors.Is(err, errStopped) {
					yield(curveRow{}, err)
				}
				return
			}
		}
	}
}

func (e Exporter) eventRows(ctx context.Context, request Request) iter.Seq2[eventRow, error] {
	return report.Flatten(e.Walk(ctx, request.selection(), ""), func(subjects report.Subjects) (rows []eventRow, err error) {
		logs, err := e.Store.Reports.EventsOf(ctx, subjects.Meters(), subjects.Due())
		for i := range subjects {
			for _, event := range logs[subjects[i].ID] {
				if event.Time.IsZero() || subjects[i].Due.Contains(event.Time) {
					rows = append(rows, eventRow{&subjects[i], event})
				}
			}
		}
		return rows, err
	})
}

func (e Exporter) billingRows(ctx context.Context, request Request) iter.Seq2[billingRow, error] {
	return report.Flatten(e.Walk(ctx, request.selection(), ""), func(subjects report.Subjects) (rows []billingRow, err error) {
		stored, err := e.Store.Reports.BillingOf(ctx, subjects.Meters(), subjects.Due())
		for i := range subjects {
			for _, billing := range stored[subjects[i].ID] {
				if !billing.End.IsZero() && !subjects[i].Due.Contains(billing.End) {
					continue
				}
				direction, err := e.direction(ctx, subjects[i].Meter, billing.Contract)
				if err != nil {
					return nil, err
				}
				for _, period := range billing.Periods {
					rows = append(rows, billingRow{&subjects[i], &billing, direction, period})
				}
			}
		}
		return rows, err
	})
}

// direction gives the flow that a contract bills, with reverse wiring undone,
// or nothing if the contract has not been read.
func (e Exporter) direction(ctx context.Context, meter metering.Meter, contract int) (string, error) {
	tariff, err := e.Store.Reports.TariffInForce(ctx, meter.ID, contract)
	switch {
	case tariff == nil:
		return "", err
	case meter.ReverseWired:
		return map[string]string{"import": "export", "export": "import"}[tariff.Seasons.Direction], err
	}
	return tariff.Seasons.Direction, err
}
