package main

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/service"
)

// demoSite is one gateway of the demo.
type demoSite struct {
	group, name, parent, zone string
	meters                    uint16
	faults                    sim.Faults
	quirks                    sim.Quirks
	// downOn lists the nights on which the gateway was unreachable. Last night is 1.
	downOn []int
}

var demoSites = []demoSite{
	{group: "madrid", name: "Madrid", parent: "peninsula", meters: 9},
	{group: "sevilla", name: "Sevilla", parent: "peninsula", meters: 9, quirks: sim.Quirks{OnlyObject9: true}, downOn: []int{5}},
	{group: "bilbao", name: "Bilbao", parent: "peninsula", meters: 9, faults: sim.Faults{Padding: 0.1, Echo: 0.1}},
	{group: "tenerife", name: "Tenerife", zone: "Atlantic/Canary", meters: 7},
	// This gateway drops every call.
	{group: "teruel", name: "Teruel", parent: "peninsula", meters: 2, faults: sim.Faults{Drop: 1}, downOn: []int{1, 2}},
}

var demoNames = map[sim.Profile]string{sim.Shop: "Shop", sim.Factory: "Factory", sim.PV: "PV plant"}

// demoFault is what goes wrong with one meter. Its apply function is given the start of yesterday.
type demoFault struct {
	// nightsLost is how many nights ago the meter stopped being read, if it did.
	nightsLost int
	apply      func(m *sim.Meter, yesterday time.Time)
}

var demoFaults = map[string]demoFault{
	"shop-06":    {3, func(m *sim.Meter, _ time.Time) { m.ReadKey = 7 }},
	"pv-09":      {6, func(m *sim.Meter, _ time.Time) { m.Silent = true }},
	"factory-05": {1, func(m *sim.Meter, _ time.Time) { m.Serial += 1_000_000 }},
	"factory-08": {0, func(m *sim.Meter, _ time.Time) { m.ClockOffset = -4 * time.Minute }},
	"factory-02": {0, func(m *sim.Meter, yesterday time.Time) {
		outage := metering.Range{From: yesterday.Add(-38 * time.Hour), To: yesterday.Add(-34 * time.Hour)}
		m.Holes = metering.Ranges{outage}
		m.Marks = []sim.Mark{
			{Range: metering.Range{From: outage.To, To: outage.To.Add(30 * time.Minute)}, Quality: metering.QualityIncomplete},
		}
	}},
}

// demoFleet is the simulated meters, on loopback.
type demoFleet struct {
	meters  []demoMeter
	numbers map[sim.Profile]int
	// behind is how far the clocks of the meters and the node are set back, in nanoseconds.
	behind atomic.Int64
}

type demoMeter struct {
	record  metering.MeterInput
	site    demoSite
	gateway *sim.Line
	// today is the meter with its fault applied.
	today sim.Meter
}

func (f *demoFleet) now() time.Time { return time.Now().Add(-time.Duration(f.behind.Load())) }

func startDemoFleet(ctx context.Context, running *errgroup.Group) (*demoFleet, error) {
	f := &demoFleet{numbers: map[sim.Profile]int{}}
	for _, site := range demoSites {
		gateway, err := sim.NewLine(sim.Options{Now: f.now})
		if err != nil {
			return nil, err
		}
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return nil, err
		}
		running.Go(func() error { return gateway.Serve(ctx, listener) })
		for link := range site.meters {
			if err := f.add(site, gateway, "tcp://"+listener.Addr().String()+"?timeout=1s", link+1); err != nil {
				return nil, err
			}
		}
	}
	return f, nil
}

func (f *demoFleet) add(site demoSite, gateway *sim.Line, line string, link uint16) error {
	meter, zone, count := sim.NewMeter(link), cmp.Or(site.zone, metering.DefaultZone), len(f.meters)+1
	f.numbers[meter.Profile]++
	meter.Serial, meter.Zone, meter.Quirks = uint32(40_000_000+count), metering.MustZone(zone), site.quirks
	today := metering.DateOf(time.Now().In(meter.Zone))
	added := demoMeter{site: site, gateway: gateway, today: meter, record: metering.MeterInput{
		ID:   fmt.Sprintf("%s-%02d", meter.Profile, f.numbers[meter.Profile]),
		Name: new(fmt.Sprintf("%s %d, %s", demoNames[meter.Profile], f.numbers[meter.Profile], site.name)),
		CUPS: new(metering.MakeCUPS(9999_0000_0000_0000+uint64(count)) + "0F"),
		Line: &line, LinkAddress: &link, ReadKey: new(meter.ReadKey), WriteKey: new(meter.WriteKey),
		TimeZone: &zone, Groups: &[]string{site.group, string(meter.Profile)}, InstalledOn: new(today.AddDays(-demoDays)),
	}}
	if fault, hasFault := demoFaults[added.record.ID]; hasFault {
		if fault.apply(&added.today, today.AddDays(-1).Start(meter.Zone)); fault.nightsLost == 0 {
			meter = added.today
		}
	}
	f.meters = append(f.meters, added)
	return gateway.Put(meter)
}

func (f *demoFleet) save(ctx context.Context, admin service.Caller) error {
	if _, _, err := admin.SaveGroup(ctx, metering.Group{ID: "peninsula", Name: "Peninsula"}); err != nil {
		return err
	}
	for _, site := range demoSites {
		if _, _, err := admin.SaveGroup(ctx, metering.Group{ID: site.group, Name: site.name, Parent: site.parent}); err != nil {
			return err
		}
	}
	for _, meter := range f.meters {
		if _, _, err := admin.SaveMeter(ctx, meter.record); err != nil {
			return err
		}
	}
	return nil
}
