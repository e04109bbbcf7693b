// Package iec102 is the master of IEC 60870-5-102, REE profile, as a
// metering.Driver. docs/reference/protocol.md describes how it behaves.
package iec102

import (
	"context"
	"encoding/json"
	"time"

	"headend/internal/iec102/explain"
	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

// Driver opens meters. The zero value is ready.
type Driver struct {
	// AssumeFast is for tests that count steps. Otherwise a step's length follows the
	// line's measured speed, which on a busy machine is not the same twice.
	AssumeFast bool
}

var _ metering.Driver = Driver{}

// Open starts the link and a session. A wire with no Timeout takes its kind's
// default, one with no Now the host's clock, and a target with no Zone the default zone.
func (d Driver) Open(ctx context.Context, wire metering.Wire, target metering.Target, notes json.RawMessage) (metering.Session, error) {
	if wire.Timeout <= 0 {
		wire.Timeout = time.Duration(metering.NewLine(wire.Address, metering.LineOptions{}).Settings.Timeout)
	}
	if wire.Now == nil {
		wire.Now = time.Now
	}
	target.Zone = zoneOrDefault(target.Zone)
	s := &session{wire: wire, target: target, link: ft12.NewLink(wire, target.LinkAddress), notes: parseNotes(notes),
		assumeFast: d.AssumeFast}
	if err := s.open(ctx); err != nil {
		s.link.Release()
		return nil, err
	}
	return s, nil
}

var prototype = &session{notes: parseNotes(nil)}

// Prototype gives a session that is not connected. Use it only to ask which interfaces it has.
func (Driver) Prototype() metering.Session { return prototype }

// Explain puts traffic into hex and words, with every key masked. Each entry is
// explained by itself, so a trace may have any part cut out.
func (Driver) Explain(traffic []metering.Traffic, zone *time.Location) []metering.TraceEntry {
	entries := make([]metering.TraceEntry, len(traffic))
	for i, item := range traffic {
		entries[i] = explain.Traffic(item, zoneOrDefault(zone))
	}
	return entries
}

func zoneOrDefault(zone *time.Location) *time.Location {
	if zone == nil {
		return metering.Meter{TimeZone: metering.DefaultZone}.Zone()
	}
	return zone
}
