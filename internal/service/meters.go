package service

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/store"
)

func (c Caller) withCapabilities(meter metering.Meter) metering.Meter {
	meter.Capabilities = command.Capabilities(c.service.Drivers[meter.Protocol], meter)
	meter.Programmable = c.service.Drivers.CanWrite(meter)
	return meter
}

// Meter gives one meter that is in service.
func (c Caller) Meter(ctx context.Context, id string) (metering.Meter, error) {
	meter, err := c.store.Fleet.Meter(ctx, id)
	if err == nil && !meter.RemovedAt.IsZero() {
		err = metering.Errorf(metering.CodeNotFound,
			"meter %q was deleted; its readings are kept, and saving it again brings it back", id)
	}
	return c.withCapabilities(meter), err
}

// Meters lists the meters that match.
func (c Caller) Meters(ctx context.Context, query metering.MeterQuery, paging metering.Paging) (metering.Page[metering.Meter], error) {
	if err := checkFilter(query.MeterFilter); err != nil {
		return metering.Page[metering.Meter]{}, err
	}
	return paged(ctx, paging, func(ctx context.Context, paging metering.Paging) (metering.Page[metering.Meter], error) {
		page, err := c.store.Fleet.Meters(ctx, query, paging)
		for i, meter := range page.Items {
			page.Items[i] = c.withCapabilities(meter)
		}
		return page, err
	})
}

var faults = []metering.Code{
	"", metering.AnyFault, metering.NoFault, metering.CodeNoConnection, metering.CodeNoAnswer, metering.CodeWrongKey,
	metering.CodeRefused, metering.CodeUnsupported, metering.CodeBadData, metering.CodeWrongMeter,
}

func checkFilter(f metering.MeterFilter) error {
	if _, err := strconv.ParseInt(f.Line, 10, 64); err != nil && f.Line != "" {
		if _, _, err := metering.ParseLine(f.Line); err != nil {
			return invalidField("line", err)
		}
	}
	if !slices.Contains(faults, metering.Code(f.Fault)) {
		return metering.Invalid("fault", "use any, none, or an error code such as no_answer")
	}
	return cmp.Or(invalidField("q", metering.CheckName(f.Search)), invalidField("model", metering.CheckName(f.Model)),
		invalidField("firmware", metering.CheckName(f.Firmware)))
}

// SaveMeter adds a meter, or changes the fields that are given.
func (c Caller) SaveMeter(ctx context.Context, in metering.MeterInput) (meter metering.Meter, created bool, err error) {
	saved, err := c.saveMeter(ctx, in, store.SaveTerms{})
	if err != nil {
		return meter, false, err
	}
	meter, err = c.Meter(ctx, in.ID)
	return meter, saved.Created > 0, err
}

func (c Caller) saveMeter(ctx context.Context, in metering.MeterInput, terms store.SaveTerms) (store.Saved, error) {
	if err := c.requireRole(metering.Admin, "saving a meter"); err != nil {
		return store.Saved{}, err
	}
	change, problems := c.checkMeter(in)
	if len(problems) > 0 {
		return store.Saved{}, problems[0]
	}
	save := c.meterSave(change)
	save.SaveTerms = terms
	saved, err := c.store.Fleet.SaveMeters(ctx, save)
	if !terms.DryRun {
		c.logEdit(ctx, &err, "saved", "meter", in.ID, append(c.loggedFields(in), loggedWithdrawal(saved.Withdrawn)...)...)
	}
	return saved, err
}

// loggedFields lists what a save sets. Of a protocol's own properties, it masks only the keys.
func (c Caller) loggedFields(in metering.MeterInput) (fields []string) {
	for _, given := range in.Properties {
		value := metering.MaskedKey
		if property, known := c.service.Drivers.Property(given.Name); known && !property.Secret {
			value = string(given.Value)
		}
		fields = append(fields, given.Name+" "+strconv.Quote(value))
	}
	in.Properties = nil
	return append(fieldsSetIn(in), fields...)
}

func loggedWithdrawal(withdrawn metering.WithdrawnTotal) []string {
	if withdrawn.Meters == 0 {
		return nil
	}
	return []string{"withdrawn (" + strings.Join(fieldsSetIn(withdrawn), ", ") + ")"}
}

func (c Caller) meterSave(changes ...store.MeterChange) store.MeterSave {
	return store.MeterSave{Changes: changes, By: c.actor.Name}
}

// DeleteMeter takes a meter out of service. Its readings are kept, unless purge is set.
func (c Caller) DeleteMeter(ctx context.Context, id string, purge bool) (err error) {
	defer c.logEdit(ctx, &err, "deleted", "meter", id, "purge "+strconv.FormatBool(purge))
	if err := c.requireRole(metering.Admin, "deleting a meter"); err != nil {
		return err
	}
	return c.store.Fleet.DeleteMeter(ctx, id, purge)
}
