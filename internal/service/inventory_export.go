package service

import (
	"context"
	"io"

	"headend/internal/inventory"
	"headend/internal/limit"
	"headend/internal/metering"
)

const (
	exportPage = 2_000
	// exportMemory is a page of meters, and what a workbook holds before it goes on in a temporary file.
	exportMemory = 40 << 20
)

// ExportMeters checks a request for the inventory, and gives the function that
// writes it, without keys, as "csv" or "xlsx".
func (c Caller) ExportMeters(ctx context.Context, format, group string) (write func(io.Writer) error, err error) {
	if format != string(inventory.CSV) && format != string(inventory.XLSX) {
		return nil, metering.Invalid("format", "use csv or xlsx")
	}
	if err := limit.ReserveReply(ctx, exportMemory); err != nil {
		return nil, err
	}
	// A protocol that no meter speaks adds no columns, so that a release with a new one leaves the file as it was.
	protocols, err := c.store.Fleet.ProtocolsInUse(ctx)
	if err != nil {
		return nil, err
	}
	properties := c.service.Drivers.PropertiesOf(protocols...)
	meters, err := allPages(func(paging metering.Paging) (metering.Page[metering.Meter], error) {
		return c.store.Fleet.Meters(ctx, metering.MeterQuery{Group: group}, paging)
	})
	return func(w io.Writer) error {
		return inventory.Write(w, inventory.Format(format), meters(), properties...)
	}, err
}
