package report

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"headend/internal/limit"
	"headend/internal/metering"
)

// SupplyFailure is the reason of a gap that the meter's own log justifies.
const SupplyFailure = "supply_failure"

// exemption is a time in which a meter's missing data is justified.
type exemption struct {
	metering.Range
	reason, unavailability string
}

// exemptions finds the unavailabilities that concern a meter.
type exemptions struct {
	// posted has the newest first. Their lists of meters, lines and groups are dropped, to save memory.
	posted []metering.Unavailability
	// These hold indexes into posted.
	everyMeter      []int32
	byMeter, byLine map[string][]int32
	byGroup         [][]int32
	// groupsOf holds, for each meter, indexes into byGroup.
	groupsOf map[string][]int32
}

const (
	unavailabilitiesAtOnce = 1000
	// namedMemory is what it takes to note that an unavailability or a group names a meter.
	namedMemory = 16
)

// loadExemptions loads the unavailabilities around a range. A group or a line stands for the meters that it has now.
func (r Reporter) loadExemptions(ctx context.Context, scope metering.Scope, during metering.Range) (e exemptions, err error) {
	e.byMeter, e.byLine, e.groupsOf = map[string][]int32{}, map[string][]int32{}, map[string][]int32{}
	byGroup, named := map[string][]int32{}, 0
	note := func(in map[string][]int32, meters []string, place int) {
		for _, id := range meters {
			if scope.Meter == "" || scope.Meter == id {
				in[id], named = append(in[id], int32(place)), named+1
			}
		}
	}
	for paging := (metering.Paging{Limit: unavailabilitiesAtOnce}); ; {
		page, err := r.Store.Fleet.Unavailabilities(ctx, widened(during, 2*zoneMargin), paging)
		for _, u := range page.Items {
			place := len(e.posted)
			note(e.byMeter, u.Meters, place)
			for _, id := range u.Lines {
				e.byLine[id] = append(e.byLine[id], int32(place))
			}
			for _, id := range u.Groups {
				byGroup[id] = append(byGroup[id], int32(place))
			}
			u.Meters, u.Lines, u.Groups = nil, nil, nil
			e.posted = append(e.posted, u)
		}
		if err = cmp.Or(err, limit.ReserveReply(ctx, int64(named)*namedMemory)); err != nil {
			return e, err
		}
		if paging.Cursor = page.Next; page.Next == "" {
			break
		}
	}
	e.everyMeter = byGroup[metering.AllMeters]
	delete(byGroup, metering.AllMeters)
	for group, places := range byGroup {
		members, err := r.Store.Reports.MeterIDs(ctx, metering.Scope{Group: group, Meter: scope.Meter})
		// A group that has been deleted has no members.
		if err != nil && metering.CodeOf(err) != metering.CodeNotFound {
			return e, err
		}
		note(e.groupsOf, members, len(e.byGroup))
		e.byGroup = append(e.byGroup, places)
	}
	return e, limit.ReserveReply(ctx, int64(named)*namedMemory)
}

// of gives a meter's exemptions, in the order in which they were posted.
func (e exemptions) of(meter metering.Meter) (found []exemption) {
	places := slices.Concat(e.everyMeter, e.byMeter[meter.ID], e.byLine[strconv.FormatInt(meter.LineID, 10)])
	for _, group := range e.groupsOf[meter.ID] {
		places = append(places, e.byGroup[group]...)
	}
	slices.Sort(places)
	for _, i := range slices.Backward(slices.Compact(places)) {
		u := &e.posted[i]
		if during, err := u.During(meter.Zone()); err == nil {
			found = append(found, exemption{during, string(u.Reason), u.ID})
		}
	}
	return found
}
