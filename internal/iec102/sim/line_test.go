package sim_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestEachFaultShowsOnTheWire(t *testing.T) {
	confirmation := frame(0x08, unhex("b7 01 07 0100 00 01000000"))
	is := func(want ...[]byte) func([]byte) bool {
		return func(got []byte) bool { return bytes.Equal(got, slices.Concat(want...)) }
	}
	after := func(start string) func([]byte) bool {
		return func(got []byte) bool {
			return len(got) > len(confirmation) && bytes.HasPrefix(got, unhex(start)) && bytes.HasSuffix(got, confirmation)
		}
	}
	before := func(got []byte) bool { return len(got) > len(confirmation) && bytes.HasPrefix(got, confirmation) }
	damaged := func(got []byte) bool { return len(got) > 0 && !bytes.Contains(got, confirmation) }
	poll := frame(0x5b, nil)
	for name, test := range map[string]struct {
		faults sim.Faults
		shows  func([]byte) bool
	}{
		"none":          {sim.Faults{}, is(confirmation)},
		"padding":       {sim.Faults{Padding: 1}, after("ff")},
		"noise":         {sim.Faults{Noise: 1}, after("")},
		"false start":   {sim.Faults{FalseStart: 1}, after("")},
		"modbus":        {sim.Faults{Modbus: 1}, after("01 04")},
		"echo":          {sim.Faults{Echo: 1}, is(poll, confirmation)},
		"damaged echo":  {sim.Faults{DamagedEcho: 1}, func(got []byte) bool { return after("")(got) && !bytes.HasPrefix(got, poll) }},
		"other address": {sim.Faults{OtherAddress: 1}, after("68 0d 0d 68 08 02 00")},
		"trailing":      {sim.Faults{Trailing: 1}, before},
		"between":       {sim.Faults{Between: 1}, before},
		"double":        {sim.Faults{Double: 1}, is(confirmation, confirmation)},
		"split":         {sim.Faults{Split: 1, SplitGap: time.Hour}, damaged},
		"late":          {sim.Faults{Late: 1}, is()},
		"lose request":  {sim.Faults{LoseRequest: 1}, is()},
		"lose reply":    {sim.Faults{LoseReply: 1}, is()},
		"corrupt":       {sim.Faults{Corrupt: 1}, damaged},
		"wrong length":  {sim.Faults{WrongLength: 1}, func(got []byte) bool { return got[1] != 0x0d }},
		"truncate":      {sim.Faults{Truncate: 1}, damaged},
		"not ready":     {sim.Faults{NotReady: 1}, is(noData)},
		"rubbish":       {sim.Faults{Rubbish: 2}, damaged},
		"deaf":          {sim.Faults{Deaf: time.Minute}, is()},
		"drop":          {sim.Faults{DropAfter: 1}, is(confirmation[:9])},
		"babble":        {sim.Faults{BabbleAfter: 1}, func(got []byte) bool { return damaged(got) && len(got) > 200 }},
		"stall":         {sim.Faults{StallAfter: 1}, is(noData)},
	} {
		line := lineOf(sim.Options{})
		withCaller(t, line, func(c *caller) {
			c.expect(frame(0x73, unhex("b7 01 06 0100 00 01000000")), ack)
			if err := line.SetFaults(test.faults); err != nil {
				c.Fatal(err)
			}
			if got := c.send(poll); !test.shows(got) {
				c.Errorf("%s: got % x", name, got)
			}
		})
	}
}

func TestAcknowledgementFaults(t *testing.T) {
	withCaller(t, lineOf(sim.Options{Faults: sim.Faults{E5: 1, Busy: 1}}), func(c *caller) {
		c.expect(reset, []byte{0xe5})
		c.expect(frame(0x73, unhex(readClock)), frame(0x01, nil))
		c.expect(frame(0x73, unhex(readClock)), []byte{0xe5})
	})
}

func TestStreakBoundsTheTriesThatAreLost(t *testing.T) {
	withCaller(t, lineOf(sim.Options{Faults: sim.Faults{LoseReply: 1, Streak: 2}}), func(c *caller) {
		for _, want := range [][]byte{nil, nil, status, nil} {
			c.expect(statusRequest, want)
		}
	})
}

func TestSeedDecidesTheFaults(t *testing.T) {
	heard := func(seed uint64) (all []byte) {
		withCaller(t, lineOf(sim.Options{Faults: sim.Faults{Seed: seed, Noise: 0.5, Corrupt: 0.5}}), func(c *caller) {
			for range 10 {
				all = append(all, c.send(statusRequest)...)
			}
		})
		return all
	}
	if first := heard(1); !bytes.Equal(first, heard(1)) || bytes.Equal(first, heard(2)) {
		t.Error("the same seed must give the same bytes, and another seed others")
	}
}

func TestReplyTakesTheLatencyAndElevenBitsAByte(t *testing.T) {
	withCaller(t, lineOf(sim.Options{Baud: 1100, Latency: 300 * time.Millisecond}), func(c *caller) {
		start := time.Now()
		must(c.conn.Write(statusRequest))
		must(io.ReadFull(c.conn, make([]byte, len(status))))
		if took := time.Since(start); took != 420*time.Millisecond {
			c.Errorf("12 bytes and the latency took %s", took)
		}
	})
}

func TestMetersCanBeChangedDuringACall(t *testing.T) {
	line := lineOf(sim.Options{})
	withCaller(t, line, func(c *caller) {
		c.login(1)
		line.SetSilent(1, true)
		c.expect(statusRequest, nil)
		line.SetSilent(1, false)
		c.answers(readIdentity, "47 01 05 0100 00 24 53 81969800")
		swapped := sim.NewMeter(1)
		swapped.Serial = 5
		if err := line.Put(swapped); err != nil {
			c.Fatal(err)
		}
		c.refused(readIdentity, 0x4e)
		c.login(1)
		c.answers(readIdentity, "47 01 05 0100 00 24 53 05000000")
		line.Remove(1, 1)
		c.expect(statusRequest, nil)
	})
}

func TestClockDrifts(t *testing.T) {
	meter := sim.NewMeter(1)
	meter.ClockOffset, meter.ClockDrift = time.Minute, -2*time.Second
	now := today
	line := lineOf(sim.Options{Now: func() time.Time { return now }}, meter)
	now = today.AddDate(0, 0, 10)
	if got, _ := line.Meter(1, 1); got.ClockOffset != 40*time.Second {
		t.Errorf("the clock is %s ahead", got.ClockOffset)
	}
}

func TestHookHoldsAnExchangeAndStatsCountIt(t *testing.T) {
	var seen []sim.Exchange
	line := lineOf(sim.Options{OnExchange: func(ctx context.Context, e sim.Exchange) {
		if seen = append(seen, e); e.Poll == 1 {
			<-ctx.Done()
		}
	}})
	withCaller(t, line, func(c *caller) {
		c.expect(statusRequest, status)
		c.expect(c.next(0x03, unhex(readTwoHours)), ack)
		c.expect(c.next(0x0b, nil), nil)
		if s := line.Stats(); s.Calls != 1 || s.Exchanges != 3 || s.BytesIn != 6+27+6 || s.BytesOut != 12 || s.Requests[123] != 1 {
			c.Errorf("%+v", s)
		}
	})
	want := []sim.Exchange{
		{Call: 1, Number: 1, Link: 1},
		{Call: 1, Number: 2, Link: 1, Point: 1, Type: 123, Record: 11},
		{Call: 1, Number: 3, Link: 1, Point: 1, Type: 123, Record: 11, Poll: 1},
	}
	if !slices.Equal(seen, want) {
		t.Errorf("saw %+v", seen)
	}
}

func TestSecondCallerIsCountedAndCanBeTurnedAway(t *testing.T) {
	for oneCaller, want := range map[bool][]byte{false: status, true: nil} {
		line := lineOf(sim.Options{OneCaller: oneCaller})
		withCaller(t, line, func(first *caller) {
			first.expect(statusRequest, status)
			second := caller{T: first.T, conn: dial(first.T, line)}
			second.expect(statusRequest, want)
			first.expect(statusRequest, status)
		})
		if s := line.Stats(); s.MostCallers != 2 || s.Callers != 0 {
			t.Errorf("%+v", s)
		}
	}
}

func TestRedialOverTCPIsNotASecondCaller(t *testing.T) {
	line, listener := lineOf(sim.Options{OneCaller: true}), must(net.Listen("tcp", "127.0.0.1:0"))
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- line.Serve(ctx, listener) }()
	var err error
	for i := 0; i < 50 && err == nil; i++ {
		conn := must(net.Dial("tcp", listener.Addr().String()))
		must(conn.Write(statusRequest))
		_, err = io.ReadFull(conn, make([]byte, len(status)))
		conn.Close()
	}
	cancel()
	if err, s := errors.Join(err, <-done), line.Stats(); err != nil || s.Calls != 50 || s.MostCallers != 1 {
		t.Errorf("%v, %+v", err, s)
	}
}

func TestBadMetersAreRefusedByName(t *testing.T) {
	for want, damage := range map[string]func(*sim.Meter){
		"two meters":  func(m *sim.Meter) { m.Link = 2 },
		"no zone":     func(m *sim.Meter) { m.Zone = nil },
		`"bakery"`:    func(m *sim.Meter) { m.Profile = "bakery" },
		"7 minutes":   func(m *sim.Meter) { m.Periods[2] = 7 },
		"no seasons":  func(m *sim.Meter) { m.Tariffs = []metering.Tariff{{Contract: 1, ClosingDay: "1"}} },
		"closing day": func(m *sim.Meter) { m.Tariffs = []metering.Tariff{{Contract: 1, ClosingDay: "31"}} },
		"empty range": func(m *sim.Meter) { m.Quirks.EmptyCause = 7 },
	} {
		meter := sim.NewMeter(1)
		damage(&meter)
		if _, err := sim.NewLine(sim.Options{}, sim.NewMeter(2), meter); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
