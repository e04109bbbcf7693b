package main

import (
	"context"
	"fmt"
	"net"
	"time"

	"golang.org/x/sync/errgroup"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/service"
)

const demoMetersOnALine = 9

// demoSite is one gateway of the demo.
type demoSite struct {
	group, zone string
	options     sim.Options
	quirks      sim.Quirks
}

var demoSites = []demoSite{
	{group: "madrid", zone: metering.DefaultZone},
	{group: "sevilla", zone: metering.DefaultZone, quirks: sim.Quirks{OnlyObject9: true}},
	{group: "bilbao", zone: metering.DefaultZone, options: sim.Options{Faults: sim.Faults{Noise: 0.1, Echo: 0.1, Modbus: 0.05}}},
	{group: "tenerife", zone: "Atlantic/Canary"},
}

var demoNames = map[sim.Profile]string{sim.Shop: "Shop", sim.Factory: "Factory", sim.PV: "PV plant"}

// demoMishaps are what is wrong with some of the meters.
var demoMishaps = map[string]func(*sim.Meter){
	"shop-06":    func(m *sim.Meter) { m.ReadKey = 7 },
	"factory-08": func(m *sim.Meter) { m.ClockOffset = -4 * time.Minute },
	"pv-09":      func(m *sim.Meter) { m.Silent = true },
}

// startDemoFleet serves the simulated meters on loopback, and puts them on record.
func startDemoFleet(ctx context.Context, running *errgroup.Group, admin service.Caller) (count int, err error) {
	numbers := map[sim.Profile]int{}
	for _, site := range demoSites {
		gateway, err := sim.NewLine(site.options)
		if err != nil {
			return 0, err
		}
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return 0, err
		}
		running.Go(func() error { return gateway.Serve(ctx, listener) })
		for link := uint16(1); link <= demoMetersOnALine; link++ {
			count++
			meter := sim.NewMeter(link)
			meter.Serial, meter.Zone, meter.Quirks = uint32(40_000_000+count), metering.MustZone(site.zone), site.quirks
			numbers[meter.Profile]++
			record := metering.MeterInput{
				ID: fmt.Sprintf("%s-%02d", meter.Profile, numbers[meter.Profile]), Name: new(fmt.Sprintf("%s %d", demoNames[meter.Profile], numbers[meter.Profile])),
				Line: new("tcp://" + listener.Addr().String() + "?timeout=1s"), LinkAddress: &link, ReadKey: new(meter.ReadKey), WriteKey: new(meter.WriteKey),
				TimeZone: &site.zone, Groups: &[]string{site.group, string(meter.Profile)},
			}
			if mishap := demoMishaps[record.ID]; mishap != nil {
				mishap(&meter)
			}
			if err := gateway.Put(meter); err != nil {
				return 0, err
			}
			if _, _, err := admin.SaveMeter(ctx, record); err != nil {
				return 0, err
			}
		}
	}
	return count, nil
}
