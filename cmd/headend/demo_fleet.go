package main

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"time"

	"golang.org/x/sync/errgroup"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/service"
	"headend/internal/store"
)

// demoSite is one gateway of the demo.
type demoSite struct {
	group, name, parent, zone string
	meters                    uint16
	faults                    sim.Faults
	quirks                    sim.Quirks
}

var demoSites = []demoSite{
	{group: "madrid", name: "Madrid", parent: "peninsula", meters: 9},
	{group: "sevilla", name: "Sevilla", parent: "peninsula", meters: 9, quirks: sim.Quirks{OnlyObject9: true}},
	{group: "bilbao", name: "Bilbao", parent: "peninsula", meters: 9, faults: sim.Faults{Padding: 0.1, Echo: 0.1}},
	{group: "tenerife", name: "Tenerife", zone: "Atlantic/Canary", meters: 7},
	// This gateway drops every call.
	{group: "teruel", name: "Teruel", parent: "peninsula", meters: 2, faults: sim.Faults{Drop: 1}},
}

var demoNames = map[sim.Profile]string{sim.Shop: "Shop", sim.Factory: "Factory", sim.PV: "PV plant"}

// demoSwapped is replaced by another meter once its serial number is on record.
const demoSwapped = "factory-05"

// demoMishaps are what is wrong with some of the meters. Yesterday is the start of that day.
var demoMishaps = map[string]func(m *sim.Meter, yesterday time.Time){
	"shop-06":    func(m *sim.Meter, _ time.Time) { m.ReadKey = 7 },
	"factory-08": func(m *sim.Meter, _ time.Time) { m.ClockOffset = -4 * time.Minute },
	"pv-09":      func(m *sim.Meter, _ time.Time) { m.Silent = true },
	"factory-02": func(m *sim.Meter, yesterday time.Time) {
		outage := metering.Range{From: yesterday.Add(-38 * time.Hour), To: yesterday.Add(-34 * time.Hour)}
		m.Holes = metering.Ranges{outage}
		m.Marks = []sim.Mark{{Range: metering.Range{From: outage.To, To: outage.To.Add(30 * time.Minute)}, Quality: metering.QualityIncomplete}}
	},
}

// demoFleet is the simulated meters, on loopback, and their record.
type demoFleet struct {
	service *service.Service
	admin   service.Caller
	count   int
	numbers map[sim.Profile]int
	swap    func() error
}

func startDemoFleet(ctx context.Context, running *errgroup.Group, svc *service.Service) (*demoFleet, error) {
	f := &demoFleet{service: svc, admin: svc.As(metering.Actor{Name: "demo", Role: metering.Admin}), numbers: map[sim.Profile]int{}}
	if _, _, err := f.admin.SaveGroup(ctx, metering.Group{ID: "peninsula", Name: "Peninsula"}); err != nil {
		return nil, err
	}
	for _, site := range demoSites {
		gateway, err := sim.NewLine(sim.Options{Faults: site.faults})
		if err != nil {
			return nil, err
		}
		if _, _, err := f.admin.SaveGroup(ctx, metering.Group{ID: site.group, Name: site.name, Parent: site.parent}); err != nil {
			return nil, err
		}
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return nil, err
		}
		running.Go(func() error { return gateway.Serve(ctx, listener) })
		for link := range site.meters {
			if err := f.add(ctx, site, gateway, "tcp://"+listener.Addr().String()+"?timeout=1s", link+1); err != nil {
				return nil, err
			}
		}
	}
	return f, nil
}

func (f *demoFleet) add(ctx context.Context, site demoSite, gateway *sim.Line, line string, link uint16) error {
	meter, zone := sim.NewMeter(link), cmp.Or(site.zone, metering.DefaultZone)
	f.count++
	f.numbers[meter.Profile]++
	meter.Serial, meter.Zone, meter.Quirks = uint32(40_000_000+f.count), metering.MustZone(zone), site.quirks
	record := metering.MeterInput{
		ID:   fmt.Sprintf("%s-%02d", meter.Profile, f.numbers[meter.Profile]),
		Name: new(fmt.Sprintf("%s %d, %s", demoNames[meter.Profile], f.numbers[meter.Profile], site.name)),
		CUPS: new(metering.MakeCUPS(9999_0000_0000_0000+uint64(f.count)) + "0F"),
		Line: &line, LinkAddress: &link, ReadKey: new(meter.ReadKey), WriteKey: new(meter.WriteKey),
		TimeZone: &zone, Groups: &[]string{site.group, string(meter.Profile)},
	}
	today := metering.DateOf(f.service.Now().In(meter.Zone))
	record.InstalledOn = new(today.AddDays(-35))
	if mishap := demoMishaps[record.ID]; mishap != nil {
		mishap(&meter, today.AddDays(-1).Start(meter.Zone))
	}
	if record.ID == demoSwapped {
		f.swap = func() error {
			meter.Serial += 1_000_000
			return gateway.Put(meter)
		}
	}
	if err := gateway.Put(meter); err != nil {
		return err
	}
	_, _, err := f.admin.SaveMeter(ctx, record)
	return err
}

// collect brings the nightly collection forward, with a time limit short
// enough to see the failures end. The server must be running.
func (f *demoFleet) collect(ctx context.Context) error {
	first, err := f.admin.Send(ctx, demoSwapped, metering.Request{Type: "read_identity"}, "")
	if err == nil {
		_, err = f.admin.Await(ctx, first.ID)
	}
	if err := cmp.Or(err, f.swap()); err != nil {
		return err
	}
	nightly, err := f.admin.Schedule(ctx, "nightly")
	if err != nil {
		return err
	}
	now := f.service.Now()
	return f.service.Store.FireSchedule(ctx, nightly, store.Firing{Next: nightly.NextRun, Batch: &metering.Batch{
		Group: nightly.Group, Schedule: nightly.ID, Order: metering.Order{Type: command.Collect, Params: nightly.Command.Params},
		TimeoutSeconds: 120, RequestedBy: "demo", CreatedAt: now, NotBefore: now, AsOf: now,
	}})
}
