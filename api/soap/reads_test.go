package soap_test

import (
	"encoding/xml"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

var quarters = metering.Curve{Period: 15, Kind: metering.Increment}

func between(from, to string) metering.Range {
	return metering.Range{From: servertest.Time(from), To: servertest.Time(to)}
}

// intervalsOf reads a reply by the contract's names, apart from the code under test.
func intervalsOf(t *testing.T, r reply) (intervals []metering.Interval) {
	t.Helper()
	var envelope struct {
		Intervals []struct {
			End    time.Time `xml:"end"`
			Others []struct {
				XMLName xml.Name
				Value   int64 `xml:",chardata"`
			} `xml:",any"`
		} `xml:"Body>ReadCurveResponse>interval"`
	}
	if err := xml.Unmarshal([]byte(r.body), &envelope); err != nil {
		t.Fatal(err)
	}
	for _, given := range envelope.Intervals {
		interval, values := metering.Interval{End: given.End}, map[string]int64{}
		for _, other := range given.Others {
			values[other.XMLName.Local] = other.Value
		}
		for channel, name := range strings.Fields("activeImport activeExport reactiveQ1 reactiveQ2 reactiveQ3 reactiveQ4 reserve7 reserve8") {
			if amount, sent := values[name]; sent {
				interval.SetWhole(metering.Channel(channel), amount, metering.Quality(values[name+"Quality"]))
			}
		}
		intervals = append(intervals, interval)
	}
	return intervals
}

func TestReadCurveGivesWhatTheMeterHoldsAndWhatItLacks(t *testing.T) {
	s := plainSite(t)
	s.gateway.Change(t, 3, func(m *sim.Meter) {
		m.Holes = metering.Ranges{between("2025-10-26T10:00:00+01:00", "2025-10-26T11:00:00+01:00")}
		m.Marks = []sim.Mark{{Range: between("2025-10-26T12:00:00+01:00", "2025-10-26T13:00:00+01:00"), Quality: metering.QualityInvalid}}
	})
	want := s.gateway.Intervals(3, 1, quarters, between("2025-10-26T00:00:00+02:00", "2025-10-27T00:00:00+01:00"))
	for from, to := range map[string]string{
		"2025-10-26":                "2025-10-27",
		"2025-10-26T00:00:00":       "2025-10-26T24:00:00",
		"2025-10-26+02:00":          "2025-10-27T00:00:00.000",
		"2025-10-25T22:00:00.0000Z": "2025-10-27T00:00:00+01:00",
	} {
		got := s.call("ReadCurve", "meterId", "m3", "period", "15", "from", from, "to", to).want(t, 200, "expected", "100", "received", "96")
		if !cmp.Equal(intervalsOf(t, got), want) || !strings.Contains(got.body, "<missing><from>2025-10-26T10:00:00+01:00</from><to>2025-10-26T11:00:00+01:00</to></missing>") {
			t.Errorf("from %s to %s: not the meter's intervals: %.900s", from, to, got.body)
		}
		if shown := servertest.Get[metering.Command](s.Client, "/commands/"+got.text("commandId")); shown.Status != metering.Succeeded {
			t.Errorf("the history has %+v", shown)
		}
	}
}

func TestTimeWithNoOffsetIsTheMetersOrAFault(t *testing.T) {
	s := plainSite(t)
	s.gateway.Change(t, 2, func(m *sim.Meter) { m.Zone = metering.MustZone("Atlantic/Canary") })
	s.Must(http.StatusOK, "PUT /meters/m2", `{"time_zone": "Atlantic/Canary", "groups": ["islands"]}`)
	s.call("ReadCurve", "meterId", "m1", "from", "2025-10-26T02:30:00", "to", "2025-10-27").wantInvalid(t, "from", "+02:00 or +01:00")
	s.call("ListIntervals", "meterId", "m1", "from", "2026-03-29T02:30:00").wantInvalid(t, "from", "does not exist")
	s.call("ReadCurve", "meterId", "m2", "from", "2025-10-26T02:30:00", "to", "2025-10-26T03:00:00").want(t, 200, "from", "2025-10-26T02:30:00Z")

	// The islands repeat 01:30 that night, and the peninsula 02:30.
	outage := func(kind, id, from string) reply {
		return s.call("AddUnavailability", kind, id, "from", "2025-10-26T"+from, "reason", "planned_outage")
	}
	outage("meterId", "m2", "01:30:00").wantInvalid(t, "from", "Atlantic/Canary")
	outage("groupId", "all", "01:30:00").wantInvalid(t, "from", "Atlantic/Canary")
	outage("groupId", "islands", "02:30:00").want(t, 200, "from", "2025-10-26T02:30:00Z")

	s.call("ListGaps", "groupId", "all", "from", "2025-10-26T01:30:00").wantInvalid(t, "from", "Atlantic/Canary")

	later := []string{"type", "read_clock", "notBefore", "2026-07-01T08:00:00"}
	s.call("SendCommand", append(later, "meterId", "m1")...).want(t, 200, "notBefore", "2026-07-01T06:00:00Z")
	s.call("SendCommand", append(later, "meterId", "m2")...).want(t, 200, "notBefore", "2026-07-01T07:00:00Z")
	s.call("SendBatch", append(later, "groupId", "islands")...).want(t, 200, "notBefore", "2026-07-01T07:00:00Z")
	s.call("SendBatch", append(later, "groupId", "all")...).wantInvalid(t, "notBefore", "ambiguous")
	s.call("SendCommand", append(later, "meterId", "nobody")...).want(t, 500, "code", "not_found")

	batch := s.call("SendBatch", "groupId", "all", "type", "read_curve", "params", "<from>2026-06-01T08:00:00</from><to>2026-06-01T08:15:00</to>")
	s.AwaitBatch(batch.want(t, 200, "from", "2026-06-01T08:00:00").text("id"))
	for meter, end := range map[string]string{"m1": "2026-06-01T08:15:00+02:00", "m2": "2026-06-01T08:15:00+01:00"} {
		s.call("ListIntervals", "meterId", meter, "from", "2026-06-01").want(t, 200, "end", end)
	}
}

func TestReadThatDoesNotSucceedIsAFaultWithItsCommandAndCause(t *testing.T) {
	s := plainSite(t)
	s.Must(http.StatusOK, "PUT /meters/m2", `{"read_key": 9}`)
	s.call("ReadClock", "meterId", "m2").want(t, 500, "faultcode", "soap:Server", "code", "wrong_key", "status", "failed")

	s.gateway.Down.Store(true)
	servertest.Eventually(t, "the last call has ended", func() bool { return s.gateway.Stats().Callers == 0 })
	go func() {
		// Once a call has failed, the clock jumps past the 120 s.
		for ticks := time.Tick(10 * time.Millisecond); t.Context().Err() == nil; <-ticks {
			failing, _ := s.Admin.Commands(t.Context(), metering.CommandFilter{ErrorCode: metering.CodeNoConnection}, metering.Span{}, metering.Paging{})
			if len(failing.Items) > 0 {
				s.clock.Set(failing.Items[0].CreatedAt.Add(122 * time.Second))
				return
			}
		}
	}()
	got := s.call("ReadInstant", "meterId", "m1").want(t, 500, "code", "no_connection", "status", "expired")
	shown := servertest.Get[metering.Command](s.Client, "/commands/"+got.text("commandId"))
	if text := got.text("faultstring"); shown.Status != metering.Expired || !strings.Contains(text, shown.ID) || !strings.Contains(text, shown.Error.Message) {
		t.Errorf("the fault says %q of %+v", text, shown)
	}
}

func TestRepeatedMessageDoesNothingMore(t *testing.T) {
	s := plainSite(t)
	for _, c := range []struct{ id, request string }{
		{"commandId", envelope("", message("ReadClock", "meterId", "m1", "messageId", "a"))},
		{"id", envelope("", message("SendCommand", "meterId", "m1", "type", "set_clock", "messageId", "b"))},
		{"id", envelope("", message("SendBatch", "groupId", "all", "type", "read_identity", "messageId", "c"))},
		{"id", envelope("", message("AddUnavailability", "meterId", "m1", "from", "2026-06-01", "reason", "carrier_fault", "messageId", "d"))},
		{"id", envelope(`<MessageID xmlns="`+addressing+`" s:mustUnderstand="1">urn:e</MessageID>`, message("SendCommand", "meterId", "m2", "type", "read_clock"))},
	} {
		first := s.post(c.request, nil).want(t, 200)
		again := s.post(c.request, nil).want(t, 200, c.id, first.text(c.id))
		if first.text(c.id) == "" || strings.Contains(c.request, addressing) != (again.text("RelatesTo") == "urn:e") {
			t.Errorf("the reply: %s", again.body)
		}
	}
	if history := servertest.All[metering.Command](s.Client, "/commands?limit=99"); len(history) != 6 {
		t.Errorf("%d commands, want three and a batch of three", len(history))
	}
	s.call("ReadClock", "meterId", "m2", "messageId", "a").want(t, 500, "code", "conflict")
}

// BenchmarkYearOfQuarterHours fetches every page, at the default size.
func BenchmarkYearOfQuarterHours(b *testing.B) {
	const year = 365 * 96
	s := newSite(b, server.Config{})
	s.Run("m1", `{"type": "read_curve", "params": {"from": "2025-01-01", "to": "2026-01-01"}}`)
	follow := func(b *testing.B, fetch func(cursor string) (intervals int, next string)) {
		for b.Loop() {
			total, cursor := fetch("")
			for more := 0; cursor != ""; total += more {
				more, cursor = fetch(cursor)
			}
			if total != year {
				b.Fatalf("%d intervals", total)
			}
		}
	}
	b.Run("soap", func(b *testing.B) {
		follow(b, func(cursor string) (int, string) {
			page := s.call("ListIntervals", "meterId", "m1", "from", "2025-01-01", "to", "2026-01-01", "cursor", cursor).body
			return strings.Count(page, "<interval>"), reply{body: page[len(page)-200:]}.text("next")
		})
	})
	b.Run("rest", func(b *testing.B) {
		follow(b, func(cursor string) (int, string) {
			page := s.do(http.MethodGet, fmt.Sprint("/api/v1/meters/m1/intervals?from=2025-01-01&to=2026-01-01&cursor=", cursor), "", nil).body
			_, next, _ := strings.Cut(page, `"next":"`)
			next, _, _ = strings.Cut(next, `"`)
			return strings.Count(page, `"end"`), next
		})
	})
}
