package service

import (
	"cmp"
	"context"
	"iter"

	"headend/internal/export"
	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/sheet"
)

// reportFile gives all of a report's rows as a spreadsheet, unless making it failed.
func reportFile[Row any](table sheet.Table[Row], options sheet.Options, rows func() iter.Seq2[Row, error], err error) (export.File, error) {
	if err = cmp.Or(options.Check(), err); err != nil {
		return export.File{}, err
	}
	return export.Report(table, options, rows()), nil
}

// allPages fetches a list's first page at once, so that a bad request fails before
// any of a file is sent, and gives the function that yields every item.
func allPages[Row any](list func(metering.Paging) (metering.Page[Row], error)) (func() iter.Seq2[Row, error], error) {
	page, err := list(metering.Paging{Limit: exportPage})
	all := func(yield func(Row, error) bool) {
		for {
			for _, row := range page.Items {
				if !yield(row, nil) {
					return
				}
			}
			if page.Next == "" {
				return
			}
			if page, err = list(metering.Paging{Limit: exportPage, Cursor: page.Next}); err != nil {
				yield(*new(Row), err)
				return
			}
		}
	}
	return func() iter.Seq2[Row, error] { return all }, err
}

func performanceFile(options sheet.Options, list func(metering.Paging) (metering.Page[metering.Performance], error)) (export.File, error) {
	reports, err := allPages(list)
	return reportFile(export.PerformanceTable, options,
		func() iter.Seq2[export.IndicatorRow, error] { return export.IndicatorRows(reports()) }, err)
}

// PerformanceFile is Performance as a spreadsheet.
func (c Caller) PerformanceFile(ctx context.Context, query PerformanceQuery, options sheet.Options) (export.File, error) {
	return performanceFile(options, func(metering.Paging) (metering.Page[metering.Performance], error) {
		performance, err := c.Performance(ctx, query)
		return metering.Page[metering.Performance]{Items: []metering.Performance{performance}}, err
	})
}

// PerformanceHistoryFile is PerformanceHistory as a spreadsheet.
func (c Caller) PerformanceHistoryFile(ctx context.Context, group string, span metering.Span, options sheet.Options) (export.File, error) {
	return performanceFile(options, func(paging metering.Paging) (metering.Page[metering.Performance], error) {
		return c.PerformanceHistory(ctx, group, span, paging)
	})
}

// PerformanceMetersFile is PerformanceMeters as a spreadsheet.
func (c Caller) PerformanceMetersFile(ctx context.Context, query TermQuery, options sheet.Options) (export.File, error) {
	rows, err := c.termRows(ctx, query)
	return reportFile(export.MeterPerformanceTable, options, rows.All, err)
}

// GapsFile is Gaps as a spreadsheet.
func (c Caller) GapsFile(ctx context.Context, query report.GapQuery, options sheet.Options) (export.File, error) {
	rows, err := c.reporter().Gaps(ctx, query)
	return reportFile(export.GapTable, options, rows.All, err)
}

// InterruptionsFile is Interruptions as a spreadsheet.
func (c Caller) InterruptionsFile(ctx context.Context, selection report.Selection, options sheet.Options) (export.File, error) {
	rows, err := c.reporter().Interruptions(ctx, selection)
	return reportFile(export.InterruptionTable, options, rows.All, err)
}

// PowerQualityFile is PowerQuality as a spreadsheet.
func (c Caller) PowerQualityFile(ctx context.Context, selection report.Selection, options sheet.Options) (export.File, error) {
	rows, err := c.reporter().PowerQuality(ctx, selection)
	return reportFile(export.PowerQualityTable, options, rows.All, err)
}

// LineUsageFile is LineUsage as a spreadsheet.
func (c Caller) LineUsageFile(ctx context.Context, span metering.Span, options sheet.Options) (export.File, error) {
	rows, err := allPages(func(paging metering.Paging) (metering.Page[metering.LineUsage], error) {
		return c.LineUsage(ctx, span, paging)
	})
	return reportFile(export.LineUsageTable, options, rows, err)
}

// EnergyFile is Energy as a spreadsheet.
func (c Caller) EnergyFile(ctx context.Context, query EnergyQuery, options sheet.Options) (export.File, error) {
	energy, err := c.Energy(ctx, query)
	rows, err := allPages(func(metering.Paging) (metering.Page[report.EnergyTotal], error) {
		return metering.Page[report.EnergyTotal]{Items: energy.Items}, err
	})
	return reportFile(export.EnergyTable(energy), options, rows, err)
}

// FindingsFile is Findings as a spreadsheet.
func (c Caller) FindingsFile(
	ctx context.Context, filter metering.FindingFilter, span metering.Span, options sheet.Options,
) (export.File, error) {
	rows, err := allPages(func(paging metering.Paging) (metering.Page[metering.Finding], error) {
		return c.Findings(ctx, filter, span, paging)
	})
	return reportFile(export.FindingTable, options, rows, err)
}
