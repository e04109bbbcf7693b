package service

import (
	"cmp"
	"context"
	"strconv"
	"time"

	"headend/internal/command"
	"headend/internal/ingest"
	"headend/internal/metering"
	"headend/internal/store"
)

// Scan queues a search for meters on a line, which need not be on record. It
// is routine work, so on-demand reads overtake it.
func (c Caller) Scan(ctx context.Context, address string, request metering.Request, idempotencyKey string) (metering.Command, error) {
	request.Type = command.Scan.Name
	return c.sendToLine(ctx, address, request, idempotencyKey)
}

func (c Caller) sendToLine(ctx context.Context, address string, request metering.Request, idempotencyKey string) (metering.Command, error) {
	line, lineErr := c.checkLine(address)
	id, err := c.submit(ctx, target{
		kind: command.ToLine, zone: time.UTC,
		check: func(accepted) (string, error) { return "line " + address, invalidField("line", lineErr) },
		enqueue: func(a accepted, key store.IdempotencyKey) (string, error) {
			return c.store.Queue.AddCommand(ctx, a.command(), &line, key)
		},
	}, request, idempotencyKey)
	if err != nil {
		return metering.Command{}, err
	}
	return c.store.Queue.Command(ctx, id)
}

// Discoveries lists what scans have found that is not as on record.
func (c Caller) Discoveries(
	ctx context.Context, finding metering.ScanOutcome, paging metering.Paging,
) (metering.Page[metering.Discovery], error) {
	return paged(ctx, paging, func(ctx context.Context, paging metering.Paging) (metering.Page[metering.Discovery], error) {
		return c.store.Fleet.Discoveries(ctx, finding, paging)
	})
}

// DismissDiscovery drops a discovery, until a scan finds the same again.
func (c Caller) DismissDiscovery(ctx context.Context, id int64) (err error) {
	defer c.logEdit(ctx, &err, "deleted", "discovery", strconv.FormatInt(id, 10))
	if err := c.requireRole(metering.Admin, "dismissing a discovery"); err != nil {
		return err
	}
	return c.store.Fleet.DeleteDiscovery(ctx, id)
}

// Adopt brings the record into line with a discovery: it adds a new meter,
// moves one, or accepts a swap. In gives the meter's other fields.
func (c Caller) Adopt(ctx context.Context, id int64, in metering.MeterInput) (adopted metering.Meter, err error) {
	defer func() { c.logEdit(ctx, &err, "adopted", "meter", adopted.ID) }()
	d, in, err := c.adoption(ctx, id, in)
	if err != nil {
		return metering.Meter{}, err
	}
	change, problems := c.checkMeter(in)
	if len(problems) > 0 {
		return metering.Meter{}, problems[0]
	}
	if err := ingest.AdoptDiscovery(ctx, c.store, d, c.meterSave(change)); err != nil {
		return metering.Meter{}, err
	}
	return c.Meter(ctx, in.ID)
}

// adoption gives a discovery, and the input completed from it.
func (c Caller) adoption(ctx context.Context, id int64, in metering.MeterInput) (metering.Discovery, metering.MeterInput, error) {
	if err := c.requireRole(metering.Admin, "adopting a meter"); err != nil {
		return metering.Discovery{}, in, err
	}
	d, err := c.store.Fleet.Discovery(ctx, id)
	if err == nil {
		in.ID, err = c.idForDiscovery(ctx, d, in)
	}
	if err != nil {
		return d, in, err
	}
	in.Line, in.LinkAddress, in.PointAddress, in.ReadKey = new(d.Line.String()), &d.LinkAddress, &d.PointAddress, cmp.Or(in.ReadKey, d.Key)
	return d, in, nil
}

// idForDiscovery gives the id of the meter that a discovery is to become.
func (c Caller) idForDiscovery(ctx context.Context, d metering.Discovery, in metering.MeterInput) (string, error) {
	switch {
	case d.Finding == metering.FoundSilent:
		return "", metering.Errorf(metering.CodeConflict,
			"meter %q did not answer, so there is nothing to adopt; scan the line that it may have moved to", d.Meter)
	case d.Finding == metering.FoundLocked && in.ReadKey == nil:
		return "", metering.Invalid("read_key", "this meter took none of the scan's keys; give its key")
	case d.Meter != "" && in.ID != "" && in.ID != d.Meter:
		return "", metering.Invalid("id", "this discovery is about meter %q; leave id out", d.Meter)
	case d.Meter != "":
		return d.Meter, nil
	}
	id := cmp.Or(in.ID, d.Serial)
	if err := metering.CheckID(id); err != nil {
		return "", invalidField("id", err)
	}
	_, err := c.store.Fleet.Meter(ctx, id)
	if metering.CodeOf(err) == metering.CodeNotFound {
		return id, nil
	}
	return "", cmp.Or(err, metering.Errorf(metering.CodeConflict, "there is already a meter %q; give the new one another id", id))
}
