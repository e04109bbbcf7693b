package command

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"headend/internal/metering"
)

// fakeMeter is a driver and its session. It has an hourly curve, three logs and a clock.
type fakeMeter struct {
	// Driver is nil: a run calls only the methods below.
	metering.Driver
	serial string
	drift  float64
	// fail has the error that a request gets, once.
	fail map[string]error
	// asked lists the requests, and the opening of each session.
	asked []string
}

func (m *fakeMeter) ask(format string, args ...any) error {
	request := fmt.Sprintf(format, args...)
	m.asked = append(m.asked, request)
	err := m.fail[request]
	delete(m.fail, request)
	return err
}

func (m *fakeMeter) Open(context.Context, metering.Wire, metering.Target, json.RawMessage) (metering.Session, error) {
	return m, m.ask("open")
}

func (*fakeMeter) Describe(metering.Address) metering.Message {
	return metering.Message{Text: "address 1"}
}
func (*fakeMeter) Notes() json.RawMessage                        { return nil }
func (*fakeMeter) Close(context.Context) error                   { return nil }
func (*fakeMeter) CurvePeriods() []metering.Period               { return []metering.Period{60} }
func (*fakeMeter) IntervalsIn(time.Duration, metering.Curve) int { return 24 }
func (*fakeMeter) EventRecords() []int                           { return []int{1, 2, 3} }

func (m *fakeMeter) ReadIdentity(context.Context) (metering.Identity, error) {
	return metering.Identity{Serial: m.serial}, nil
}

// ReadCurve breaks off after five intervals if the request is to fail.
func (m *fakeMeter) ReadCurve(_ context.Context, _ metering.Curve, r metering.Range) (data metering.CurveData, err error) {
	err = m.ask("curve from %s", r.From.Format("Jan 2 15h"))
	for end := r.From.Add(time.Hour); !end.After(r.To) && (err == nil || len(data.Intervals) < 5); end = end.Add(time.Hour) {
		data.Intervals = append(data.Intervals, metering.Interval{End: end})
	}
	return data, err
}

func (m *fakeMeter) ReadEvents(_ context.Context, record int, r metering.Range) ([]metering.Event, error) {
	if err := m.ask("log %d", record); err != nil {
		return nil, err
	}
	return []metering.Event{{Record: record, Time: r.To}}, nil
}

func (m *fakeMeter) ReadClock(context.Context) (metering.Clock, error) {
	return metering.Clock{Time: testNow, DriftSeconds: new(m.drift)}, m.ask("read clock")
}

func (m *fakeMeter) SetClock(context.Context) error {
	m.drift = 0
	return m.ask("set clock")
}

// queue stands for the store and the dispatcher: it keeps one command's progress between attempts.
type queue struct {
	command metering.Command
	// giveWayAt is the checkpoint, counted from 1, at which an urgent command is waiting.
	giveWayAt, checkpoints int
	// stored counts intervals and events.
	stored int
}

func (q *queue) save(progress Progress) {
	if progress.Result != nil {
		q.command.Result = progress.Result
	}
	q.stored += len(progress.Readings.Events)
	for _, curve := range progress.Readings.Curves {
		q.stored += len(curve.Intervals)
	}
}

func (q *queue) attempt(t *testing.T, m *fakeMeter) Outcome {
	meter := metering.NewMeter("m1", testNow)
	meter.Serial, meter.Keys.Write = "1001", new(metering.Key(2))
	run := Run{
		Type: TypeOf(q.command.Type), Command: q.command, Meter: meter, Driver: m,
		Sessions: &SessionCache{Wire: metering.Wire{Now: func() time.Time { return testNow }}},
		Checkpoint: func(_ context.Context, progress Progress) error {
			q.save(progress)
			if q.checkpoints++; q.checkpoints == q.giveWayAt {
				return ErrGiveWay
			}
			return nil
		},
	}
	outcome := run.Execute(t.Context())
	q.save(outcome.Progress)
	q.command.StartedAt = testNow
	return outcome
}

func queued(t *testing.T, typeName, params string) *queue {
	request, err := parse(t, typeName, params, ToMeter)
	if err != nil {
		t.Fatal(err)
	}
	return &queue{command: metering.Command{CheckedRequest: request, AsOf: testNow}}
}

var (
	errSilence = metering.Errorf(metering.CodeNoAnswer, "no answer")
	errRefusal = metering.Errorf(metering.CodeRefused, "refused")
)

func TestASecondAttemptGoesOnFromWhereTheFirstStopped(t *testing.T) {
	const threeDays = `{"period": 60, "from": "2026-06-01", "to": "2026-06-04"}`
	for name, c := range map[string]struct {
		typeName, params string
		giveWayAt        int
		fail             map[string]error
		stop             error
		first, second    []string
		stored           int
	}{
		"a curve gives way between days": {
			typeName: "read_curve", params: threeDays, giveWayAt: 2, stop: ErrGiveWay, stored: 72,
			first: []string{"open", "curve from Jun 1 00h", "curve from Jun 2 00h"}, second: []string{"open", "curve from Jun 3 00h"},
		},
		"a curve breaks off within a day": {
			typeName: "read_curve", params: threeDays, fail: map[string]error{"curve from Jun 2 00h": errSilence}, stop: errSilence, stored: 72,
			first:  []string{"open", "curve from Jun 1 00h", "curve from Jun 2 00h"},
			second: []string{"open", "curve from Jun 2 05h", "curve from Jun 3 00h"},
		},
		"events give way between logs": {
			typeName: "read_events", giveWayAt: 1, stop: ErrGiveWay, stored: 3,
			first: []string{"open", "log 1"}, second: []string{"open", "log 2", "log 3"},
		},
		"a refused log is not asked for again": {
			typeName: "read_events", fail: map[string]error{"log 1": errRefusal, "log 3": errSilence}, stop: errSilence, stored: 2,
			first: []string{"open", "log 1", "log 2", "log 3"}, second: []string{"open", "log 3"},
		},
		"a clock that took an unconfirmed write is not set twice": {
			typeName: "set_clock", fail: map[string]error{"set clock": errSilence}, stop: errSilence,
			first: []string{"open", "read clock", "set clock"}, second: []string{"open", "read clock"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			q, meter := queued(t, c.typeName, c.params), &fakeMeter{serial: "1001", drift: 90, fail: c.fail}
			q.giveWayAt = c.giveWayAt
			if outcome := q.attempt(t, meter); !errors.Is(outcome.Err, c.stop) || !slices.Equal(meter.asked, c.first) {
				t.Fatalf("the first attempt asked %q, and stopped with %v", meter.asked, outcome.Err)
			}
			meter.asked = nil
			if outcome := q.attempt(t, meter); outcome.Err != nil || !slices.Equal(meter.asked, c.second) {
				t.Fatalf("the second attempt asked %q, and stopped with %v", meter.asked, outcome.Err)
			}
			if curve := ResultOf[CurveResult](q.command); q.stored != c.stored || curve != nil && curve.Received != c.stored {
				t.Errorf("%d readings were stored, want %d; the result is %s", q.stored, c.stored, q.command.Result)
			}
		})
	}
}

func TestAnOutcomeSaysWhetherTheMeterCanBeRead(t *testing.T) {
	wrongKey := metering.Errorf(metering.CodeWrongKey, "wrong key")
	for name, c := range map[string]struct {
		typeName, serial     string
		fail                 map[string]error
		code                 metering.Code
		readable, unreadable bool
	}{
		"a read succeeds":            {"read_clock", "1001", nil, "", true, false},
		"a write succeeds":           {"set_clock", "1001", nil, "", false, false},
		"the meter is silent":        {"read_clock", "1001", map[string]error{"open": errSilence}, metering.CodeNoAnswer, false, true},
		"it refuses one request":     {"read_clock", "1001", map[string]error{"read clock": errRefusal}, metering.CodeRefused, false, false},
		"it refuses to open":         {"read_clock", "1001", map[string]error{"open": errRefusal}, metering.CodeRefused, false, true},
		"the read key is wrong":      {"read_clock", "1001", map[string]error{"open": wrongKey}, metering.CodeWrongKey, false, true},
		"the write key is wrong":     {"set_clock", "1001", map[string]error{"open": wrongKey}, metering.CodeWrongKey, false, false},
		"another meter has answered": {"read_events", "2002", nil, metering.CodeWrongMeter, false, true},
	} {
		q := queued(t, c.typeName, "")
		got := q.attempt(t, &fakeMeter{serial: c.serial, fail: c.fail})
		if metering.CodeOf(got.Err) != c.code || got.Readable != c.readable || got.Unreadable != c.unreadable || q.stored > 0 {
			t.Errorf("%s: error %v, readable %v, unreadable %v, %d stored", name, got.Err, got.Readable, got.Unreadable, q.stored)
		}
	}
}
