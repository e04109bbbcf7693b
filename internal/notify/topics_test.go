package notify_test

import (
	"net/http"
	"testing"

	"github.com/google/go-cmp/cmp"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

const (
	readClock     = `{"type": "read_clock"}`
	readJuneFirst = `{"type": "read_curve", "params": {"from": "2026-06-01", "to": "2026-06-02"}}`
)

func TestEndsOfCommandsAndBatchesAreTold(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, database)
		s.Run("m1", readClock)
		s.subscribe(`"topics": ["command_ended"]`)
		s.toldNothing("registering")
		ran := s.Run("m1", readClock)
		if diff := cmp.Diff(ran, *s.toldOnce(metering.CommandEnded).Command); diff != "" {
			t.Errorf("the command (-shown +told):\n%s", diff)
		}
		later := s.Send("m1", `{"type": "read_clock", "not_before": "2026-07-01T00:00:00Z"}`)
		s.Must(http.StatusOK, "PUT /meters/m1", `{"read_key": 7}`)
		s.toldNothing("a command was requeued")
		s.Must(http.StatusOK, "POST /commands/"+later.ID+"/cancel", "")
		if got := s.toldOnce(metering.CommandEnded).Command; got.ID != later.ID || got.Status != metering.Cancelled {
			t.Errorf("told of %+v", got)
		}

		s.Must(http.StatusOK, "PUT /destinations/d", `{"url": "`+s.receiver.URL+`", "topics": ["batch_ended"]}`)
		s.Must(http.StatusCreated, "PUT /groups/empty", `{}`)
		for group, failed := range map[string]int{"all": 1, "empty": 0} {
			batch := s.AwaitBatch(s.SendBatch(group, readClock).ID)
			if got := s.toldOnce(metering.BatchEnded).Batch; got.ID != batch.ID || !got.Done || got.Counts[metering.Failed] != failed {
				t.Errorf("group %s: told of %+v", group, got)
			}
		}
	})
}

func TestOnlyDataThatIsNewOrRevisedIsTold(t *testing.T) {
	t.Parallel()
	s := newSite(t, "")
	s.subscribe(`"topics": ["new_data", "meter_event"]`)
	day := metering.Range{From: servertest.Time("2026-06-01T00:00:00+02:00"), To: servertest.Time("2026-06-02T00:00:00+02:00")}
	wantDay := func() {
		t.Helper()
		s.Run("m1", readJuneFirst)
		var covered metering.Ranges
		for _, n := range s.told() {
			for _, stretch := range n.Data.Curves {
				if covered = covered.Add(stretch.Range); n.Data.Meter != "m1" || stretch.Period != 15 {
					t.Errorf("told %+v", n)
				}
			}
		}
		if !cmp.Equal(covered, metering.Ranges{day}) {
			t.Errorf("told of %v, want %v", covered, day)
		}
	}
	wantDay()
	s.Run("m1", readJuneFirst)
	s.toldNothing("the same day was read again")

	opened := metering.Event{Time: servertest.Time("2026-06-01T07:00:00+02:00"), Record: 128, SPA: 18, SPQ: 1, SPI: 1}
	s.gateway.Change(t, 1, func(m *sim.Meter) {
		m.Marks, m.Events = []sim.Mark{{Range: day, Quality: metering.QualityInvalid}}, []metering.Event{opened}
	})
	wantDay()

	const readEvents = `{"type": "read_events", "params": {"record": 128, "from": "2026-06-01", "to": "2026-06-02"}}`
	s.Run("m1", readEvents)
	if got := s.toldOnce(metering.MeterEvent); got.Meter != "m1" || got.Event.SPA != 18 || !got.Event.Time.Equal(opened.Time) {
		t.Errorf("told of %+v", got.Event)
	}
	s.Run("m1", readEvents)
	s.toldNothing("the same event was read again")

	s.Run("m1", `{"type": "read_billing", "params": {"contract": 1, "only": "closed", "from": "2026-05-15"}}`)
	if got := s.toldOnce(metering.NewData).Billing; !cmp.Equal(got, []metering.BillingRef{{Contract: 1, Closed: true, End: day.From}}) {
		t.Errorf("told of %+v", got)
	}
}

func TestSilenceAndReturnAreEachToldOnce(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, database)
		s.subscribe(`"topics": ["meter_silent", "meter_back"]`)
		s.gateway.Down.Store(true)
		retried := s.Send("m1", readClock)
		servertest.Eventually(t, "a call has failed", func() bool { return s.gateway.Refused.Load() > 1 })
		s.gateway.Down.Store(false)
		s.Await(retried.ID)
		s.toldNothing("a command got through at a later attempt")

		s.gateway.Down.Store(true)
		s.AwaitFreeLines()
		expire := func() {
			sent := s.Send("m1", readClock)
			s.AwaitFailure(sent.ID)
			s.clock.Set(sent.Deadline)
			s.Await(sent.ID)
		}
		s.clock.Set(retried.Deadline)
		expire()
		if got := s.toldOnce(metering.MeterSilent); got.Meter != "m1" || got.Error.Code != metering.CodeNoConnection || got.LastContact.IsZero() {
			t.Errorf("told %+v", got)
		}
		expire()
		s.toldNothing("a second command expired")

		s.gateway.Down.Store(false)
		s.Run("m1", readClock)
		if got := s.toldOnce(metering.MeterBack); got.Meter != "m1" || got.SilentSince.IsZero() {
			t.Errorf("told %+v", got)
		}
		s.Run("m1", readClock)
		s.toldNothing("it answered again")
	})
}
