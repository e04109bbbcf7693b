package sim

import (
	"cmp"
	"reflect"
	"slices"
	"time"

	"headend/internal/metering"
)

// history is what programming has done to one contract's billing. Its times
// are whole quarter-hours, which is what demand is measured over.
type history struct {
	// earlier are the contract's past programmings, oldest first.
	earlier []pastProgramming
	// closings are those that programming caused, in order.
	closings []time.Time
	// lastClosed is when the latest of them was caused.
	lastClosed time.Time
}

// pastProgramming is what a contract held for some time. InUse is false if the contract was not in use then.
type pastProgramming struct {
	contract metering.Tariff
	until    time.Time
}

const demandInterval = slotsPerQuarter * slotLength

// firstDue gives the latent contract that is the first to have reached its time.
func (m Meter) firstDue(now time.Time) (first metering.Tariff, found bool) {
	if m.Tariffs == nil && now.Year() < latentYear {
		return first, false
	}
	for _, t := range m.tariffs() {
		if t.Latent && !t.Activation.IsZero() && !t.Activation.After(now) && (!found || t.Activation.Before(first.Activation)) {
			first, found = t, true
		}
	}
	return first, found
}

// activated gives the meter as it is by a time of its clock. Each latent
// contract takes over at its own time, however much later the meter is asked.
func (p *point) activated(now time.Time) *point {
	for {
		latent, due := p.firstDue(now)
		if !due {
			return p
		}
		d := p.draft(latent.Activation)
		d.activateDue()
		d.settleBilling(p)
		p = &d.point
	}
}

// activateDue puts the tables of latent contracts in place of the active ones'.
func (d *draft) activateDue() {
	for latent, due := d.firstDue(d.now); due; latent, due = d.firstDue(d.now) {
		t, _ := d.contract(latent.Contract, false)
		if latent.Seasons != nil {
			t.Seasons = new(*latent.Seasons)
			t.Seasons.Activation = latent.Activation
		}
		t.SpecialDays = cmp.Or(latent.SpecialDays, t.SpecialDays)
		t.Powers = cmp.Or(latent.Powers, t.Powers)
		t.ClosingDay = cmp.Or(latent.ClosingDay, t.ClosingDay)
		if latent.Holidays != nil {
			t.Holidays = latent.Holidays
		}
		t.Contract, t.InUse, latent.InUse = latent.Contract, t.Seasons != nil, false
		d.putContract(t)
		d.putContract(latent)
		d.closing[t.Contract-1] = true
	}
}

// settleBilling keeps the contracts that the draft replaces, so that past bills stay as they were.
func (d *draft) settleBilling(old *point) {
	at := d.now.Truncate(demandInterval)
	for i := range d.histories {
		h := &d.histories[i]
		was, wasInUse := old.contract(i+1, false)
		is, isInUse := d.contract(i+1, false)
		if !reflect.DeepEqual(was, is) {
			h.earlier = append(slices.Clip(h.earlier), pastProgramming{was, at})
		}
		tooSoon := d.now.Sub(h.lastClosed) < time.Duration(*old.settings.recorder.MinMinutesBetweenCloses)*time.Minute
		if wasInUse == isInUse && (!isInUse || !d.closing[i] || tooSoon) {
			continue
		}
		if h.closings = append(slices.Clip(h.closings), at); wasInUse {
			h.lastClosed = d.now
			d.logContract(i+1, spaBillingClosed, spqClosed)
		}
	}
}
