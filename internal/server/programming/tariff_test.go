package programming_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

const nightRate = `{"seasons": {"direction": "import", "mode": "winter_summer",
	"seasons": [{"working_day_type": 1, "holiday_day_type": 1}, {"working_day_type": 2, "holiday_day_type": 2}],
	"day_types": [[2,2,2,2,2,2,2,2,2,2,2,2,1,1,1,1,1,1,1,1,1,1,2,2], [2,2,2,2,2,2,2,2,2,2,2,2,2,1,1,1,1,1,1,1,1,1,1,2]]}}`

func (s *site) audit(params string) command.AuditResult {
	s.t.Helper()
	return servertest.Result[command.AuditResult](s.Client, "m1", `{"type": "audit_tariff", "params": {`+params+`}}`)
}

func (s *site) bills() []metering.Billing {
	return s.gateway.ClosedBilling(1, 1, 1, metering.Range{From: servertest.Time("2026-05-15T00:00:00Z"), To: s.clock.Now()})
}

func TestActiveTariffClosesBillingAndLeavesPastBillsAlone(t *testing.T) {
	s := oneMeter(t)
	before := s.bills()
	verified(t, s.Run("m1", program(`"contracts": [{"contract": 1, "template": "2.0TD-peninsula"}]`)))
	s.clock.Set(servertest.Time("2026-07-02T00:00:00+02:00"))
	bills := s.bills()
	equal(t, "May's bill", bills[0], before[0])
	var ends []string
	var periods []int
	for i, bill := range bills {
		ends, periods = append(ends, bill.End.Format("01-02 15:04")), append(periods, len(bill.Periods)-1)
		if total := bill.Periods[0].Active; i > 0 {
			equal(t, "register", total.Absolute.Round()-total.Increment.Round(), bills[i-1].Periods[0].Active.Absolute.Round())
		}
	}
	equal(t, "ends", ends, []string{"06-01 00:00", "06-10 10:15", "07-01 00:00"})
	equal(t, "tariff periods", periods, []int{6, 6, 3})
}

func TestLatentContractTakesOverOnItsDate(t *testing.T) {
	s := oneMeter(t)
	const latent = `"contracts": [{"contract": 2, "latent": true, "activation": "2026-07-01T06:00:00+02:00", "template": "6.1TD-melilla", "closing_day": "3"}]`
	c := s.Run("m1", program(latent))
	verified(t, c)
	equal(t, "audits before", []bool{s.audit(`"contract": 2, "template": "6.1TD-melilla"`).Matches, s.audit(`"contract": 2, "latent": true, "template": "6.1TD-melilla"`).Matches}, []bool{false, true})
	verified(t, s.revert(c))
	equal(t, "in use after reverting", s.contract(2, "latent").InUse, false)

	verified(t, s.Run("m1", program(latent)))
	s.AwaitFreeLines()
	s.clock.Set(servertest.Time("2026-07-01T10:00:00+02:00"))
	active := s.contract(2, "active")
	equal(t, "after", []any{active.CurrentPeriod, active.ClosingDay, s.contract(2, "latent").InUse}, []any{1, "3", false})
	bills := s.gateway.ClosedBilling(1, 1, 2, metering.Range{From: servertest.Time("2026-06-20T00:00:00Z"), To: s.clock.Now()})
	equal(t, "close", bills[0].End, servertest.Time("2026-07-01T06:00:00+02:00"))
}

func TestLatentContractThatTookOverUnseenIsNotWrittenAgain(t *testing.T) {
	s := oneMeter(t)
	gate := s.holdAt(closeSession, 1)
	c := s.Send("m1", `{"timeout_seconds": 7200, `+program(`"contracts": [{"contract": 2, "latent": true, "activation": "2026-06-10T11:00:00+02:00", "template": "3.0TD-ceuta"}]`)[1:])
	gate.Wait(t)
	s.Stop()
	s.clock.Set(servertest.Time("2026-06-10T11:30:00+02:00"))
	s.Node = s.Restart()
	verified(t, s.Await(c.ID))
	equal(t, "events", s.logged(1, 1, contractLog+1), []int{25, 15})
}

func TestErasedContractCanBeRevertedOrStartedAgain(t *testing.T) {
	s := oneMeter(t)
	before := s.contract(3, "active")
	c := s.Run("m1", program(`"contracts": [{"contract": 3, "erase": true}]`))
	verified(t, c)
	equal(t, "in use", s.contract(3, "active").InUse, false)
	ended(t, s.Run("m1", program(`"contracts": [{"contract": 3, "closing_day": "2"}]`)), metering.Failed, metering.CodeRefused, command.NotWritten)
	verified(t, s.revert(c))
	after := s.contract(3, "active")
	after.Seasons.Activation = before.Seasons.Activation
	equal(t, "contract", after, before)

	// Contract I has holidays and powers, which this server may not write.
	c = s.Run("m1", program(`"contracts": [{"contract": 1, "erase": true}]`))
	equal(t, "holidays in the history", len(verified(t, c).Before.Contracts[0].Holidays), 9)
	s.Must(409, "POST /commands/"+c.ID+"/revert", "")
	verified(t, s.Run("m1", program(`"contracts": [{"contract": 1, "template": "3.0TD-balearics", "direction": "export"}]`)))
	equal(t, "direction", s.contract(1, "active").Seasons.Direction, "export")
}

func TestSpecialDaysAreNotWrittenUnlessTheMetersOwnMakeSense(t *testing.T) {
	s := oneMeter(t)
	contract := s.contract(2, "active")
	// As a table in another layout might read: a day type of zeros.
	contract.SpecialDays.DayTypes = append(contract.SpecialDays.DayTypes, metering.DayType{})
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.Tariffs = []metering.Tariff{contract} })
	ended(t, s.Run("m1", program(`"contracts": [{"contract": 2, "template": "2.0TD-ceuta"}]`)), metering.Failed, metering.CodeBadData, command.NotWritten)
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.Tariffs = []metering.Tariff{} })
	ended(t, s.Run("m1", program(`"contracts": [{"contract": 2, "template": "2.0TD-ceuta"}]`)), metering.Failed, metering.CodeRefused, command.NotWritten)
	equal(t, "writes", s.gateway.Stats().Requests[setTariff], 0)
}

func TestAuditGoesByTheCalendarAndShowsTheFirstHours(t *testing.T) {
	s := oneMeter(t)
	// The meter has these holidays in its table of holidays, and the template as special days.
	same := s.audit(`"template": "6.2TD-peninsula"`)
	equal(t, "the same calendar", []any{same.Matches, same.Hours}, []any{true, 8760})

	contract := s.contract(1, "active")
	contract.Holidays = append(contract.Holidays, metering.DatePattern{Year: 2027, Month: 3, Day: 26})
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.Tariffs = []metering.Tariff{contract} })
	goodFriday := s.audit(`"template": "3.0TD-peninsula"`)
	equal(t, "hours", []any{goodFriday.Matches, goodFriday.HoursDiffering}, []any{false, 16})
	equal(t, "first hours", goodFriday.Differences[:2], []metering.HourDifference{
		{Start: servertest.Time("2027-03-26T08:00:00+01:00"), MeterPeriod: 6, TemplatePeriod: 3},
		{Start: servertest.Time("2027-03-26T09:00:00+01:00"), MeterPeriod: 6, TemplatePeriod: 2},
	})
	plan := ended(t, s.Run("m1", dryRun(`"contracts": [{"contract": 1, "template": "3.0TD-peninsula"}]`)), metering.Succeeded, "", command.NotWritten)
	if !slices.ContainsFunc(plan.SideEffects, func(effect string) bool { return strings.Contains(effect, "2027-03-26") }) {
		t.Errorf("the holiday that stays is not among %q", plan.SideEffects)
	}
	unused := s.audit(`"template": "3.0TD-peninsula", "contract": 2, "from": "2026-10-25", "to": "2026-10-26"`)
	equal(t, "a contract that is not in use", []any{unused.InUse, unused.HoursDiffering}, []any{false, 25})
}

func TestUsersSaveTemplatesOfTheirOwn(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.NewMeter(1))
		s.Must(201, "PUT /tariff-templates/2.5-night", nightRate)
		s.Must(409, "PUT /tariff-templates/3.0td-ceuta", nightRate)
		s.Must(400, "PUT /tariff-templates/long", strings.Replace(nightRate, "2,2]", "2,2,2]", 1))
		s.Must(201, "PUT /tariff-templates/copy", string(s.Must(200, "GET /tariff-templates/3.0TD-ceuta", "").Body))
		all := servertest.All[metering.TariffTemplate](s.Client, "/tariff-templates?limit=4")
		equal(t, "list", []any{len(all), all[5].ID, all[5].SavedBy, all[31].ID, all[31].BuiltIn}, []any{32, "2.5-night", "admin", "copy", false})
		for path, period := range map[string]int{
			"2.5-night/period?at=2026-01-05T11:00:00Z": 1, "2.5-night/period?at=2026-07-05T10:00:00Z": 2, "3.0TD-canaries/period?at=2026-07-06T08:59:59Z": 3,
		} {
			equal(t, path, servertest.Get[metering.TariffPeriodAt](s.Client, "/tariff-templates/"+path).TariffPeriod, period)
		}

		start := s.clock.Now().Add(time.Minute)
		c := s.Send("m1", `{"not_before": "`+start.Format(time.RFC3339)+`", `+program(`"contracts": [{"contract": 2, "template": "2.5-night"}]`)[1:])
		s.Must(204, "DELETE /tariff-templates/2.5-night", "")
		s.clock.Set(start)
		verified(t, s.Await(c.ID))
		held := s.contract(2, "active")
		equal(t, "the tables", []any{held.Seasons.DayTypes[1][12], held.SpecialDays == nil}, []any{2, true})
	})
}
