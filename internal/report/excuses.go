package report

import (
	"context"
	"slices"
	"strconv"

	"headend/internal/metering"
)

// SupplyFailure is the reason of a gap that the meter's own log justifies.
const SupplyFailure = "supply_failure"

// excuse is a time for which a meter's data need not be there.
type excuse struct {
	metering.Range
	reason, unavailability string
}

// excuses finds the unavailabilities that concern a meter.
type excuses struct {
	posted []metering.Unavailability
	// These hold places in posted.
	everyMeter      []int
	byMeter, byLine map[string][]int
}

// loadExcuses takes groups and lines with the meters that they have now.
func (r Reporter) loadExcuses(ctx context.Context, scope metering.Scope, during metering.Range) (e excuses, err error) {
	if e.posted, err = r.Store.UnavailabilitiesDuring(ctx, widened(during, 2*zoneMargin)); err != nil {
		return e, err
	}
	e.byMeter, e.byLine = map[string][]int{}, map[string][]int{}
	byGroup := map[string][]int{}
	for i, u := range e.posted {
		for _, id := range u.Meters {
			e.byMeter[id] = append(e.byMeter[id], i)
		}
		for _, id := range u.Lines {
			e.byLine[id] = append(e.byLine[id], i)
		}
		for _, id := range u.Groups {
			byGroup[id] = append(byGroup[id], i)
		}
	}
	e.everyMeter = byGroup[metering.AllMeters]
	delete(byGroup, metering.AllMeters)
	for group, places := range byGroup {
		members, err := r.Store.MeterIDs(ctx, metering.Scope{Group: group, Meter: scope.Meter})
		// A group that has been deleted has no members.
		if err != nil && metering.CodeOf(err) != metering.CodeNotFound {
			return e, err
		}
		for _, id := range members {
			e.byMeter[id] = append(e.byMeter[id], places...)
		}
	}
	return e, nil
}

// of gives a meter's excuses in the order in which they were posted.
func (e excuses) of(meter metering.Meter) (found []excuse) {
	places := slices.Concat(e.everyMeter, e.byMeter[meter.ID], e.byLine[strconv.FormatInt(meter.LineID, 10)])
	slices.Sort(places)
	for _, i := range slices.Compact(places) {
		u := &e.posted[i]
		if during, err := u.During(meter.Zone()); err == nil {
			found = append(found, excuse{during, string(u.Reason), u.ID})
		}
	}
	return found
}
