package main

import (
	"cmp"
	"context"
	"encoding/json"
	"net"
	"slices"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/service"
	"headend/internal/store"
)

const (
	demoDays   = 35
	demoNights = 7
	// demoNightHour is after midnight in the Canaries too, and no change of clocks skips it.
	demoNightHour = 4
)

var demoActor = metering.Actor{Name: "demo", Role: metering.Admin}

// replayLastWeek reads the meters once for each night of last week. It sets the node's clock back, because indicators
// count only the readings that arrived in time. Then it returns to the present and applies the meters' faults.
func (f *demoFleet) replayLastWeek(ctx context.Context, config server.Config) (err error) {
	zone := metering.MustZone(metering.DefaultZone)
	lastNight := metering.DateOf(time.Now().Add(-(demoNightHour + 1) * time.Hour).In(zone))
	goBack := func(nights int) metering.Date {
		day := lastNight.AddDays(1 - nights)
		f.behind.Store(int64(time.Since(day.Start(zone).Add(demoNightHour * time.Hour))))
		return day
	}
	goBack(demoNights)
	config.Now = f.now
	node, err := server.Open(ctx, config)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, node.Close()) }()
	admin := node.Service.As(demoActor)
	// Once the trend has its first day, a later node fills in the days after it.
	if err := cmp.Or(node.Service.KeepTrend(ctx), pauseNightly(ctx, admin, true), f.save(ctx, admin)); err != nil {
		return err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	serving, stop := context.WithCancel(ctx)
	stopped := make(chan error, 1)
	go func() { stopped <- node.Serve(serving, listener) }()
	for nights := demoNights; nights > 0 && err == nil; nights-- {
		err = f.readNight(ctx, admin, nights, goBack(nights))
	}
	stop()
	err = cmp.Or(err, <-stopped)

	f.behind.Store(0)
	for _, meter := range f.meters {
		err = cmp.Or(err, meter.gateway.Put(meter.today), meter.gateway.SetFaults(meter.site.faults))
	}
	return err
}

// readNight reads only the previous day's hourly curve, so that the demo starts soon. Meters that will later fail give
// their whole history on the first night.
func (f *demoFleet) readNight(ctx context.Context, admin service.Caller, nightsAgo int, day metering.Date) error {
	idsFrom := map[metering.Date][]string{}
	for _, meter := range f.meters {
		from, lost := day.AddDays(-1), demoFaults[meter.record.ID].nightsLost
		if nightsAgo == demoNights && (lost > 0 || slices.Contains(meter.site.downOn, 1)) {
			from = *meter.record.InstalledOn
		}
		if nightsAgo > lost && !slices.Contains(meter.site.downOn, nightsAgo) {
			idsFrom[from] = append(idsFrom[from], meter.record.ID)
		}
	}
	for from, ids := range idsFrom {
		params, err := json.Marshal(command.CurveParams{
			Period: 60, Span: metering.Span{From: metering.Moment(from.String()), To: metering.Moment(day.String())},
		})
		if err != nil {
			return err
		}
		batch, err := admin.SendToMeters(ctx, ids, metering.Request{
			Type: command.ReadCurve.Name, Params: params, TimeoutSeconds: 60,
		})
		for err == nil && !batch.Done {
			time.Sleep(10 * time.Millisecond)
			batch, err = admin.Batch(ctx, batch.ID)
			// Reading the batch still succeeds after a signal, but the batch would never end.
			err = cmp.Or(err, ctx.Err())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func pauseNightly(ctx context.Context, admin service.Caller, paused bool) error {
	nightly, err := admin.Schedule(ctx, "nightly")
	if err != nil {
		return err
	}
	nightly.Paused = paused
	_, err = admin.Reschedule(ctx, nightly.ID, nightly.ScheduleInput)
	return err
}

// collectNow starts the nightly collection at once. Its time limit is short, so that the user soon sees the failures.
func collectNow(ctx context.Context, svc *service.Service) error {
	admin := svc.As(demoActor)
	if err := cmp.Or(svc.KeepTrend(ctx), pauseNightly(ctx, admin, false)); err != nil {
		return err
	}
	nightly, err := admin.Schedule(ctx, "nightly")
	if err != nil {
		return err
	}
	batch := command.NewBatch(nightly.CheckedRequest(), metering.RolloutOptions{}, 120, demoActor.Name, svc.Now())
	batch.Group, batch.Schedule = nightly.Group, nightly.ID
	return svc.Store.Queue.FireSchedule(ctx, nightly, store.ScheduleRun{Next: nightly.NextRun, Batch: &batch})
}
