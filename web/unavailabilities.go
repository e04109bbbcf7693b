package web

import (
	"cmp"
	"net/url"
	"strings"
	"time"

	"headend/internal/metering"
)

const unavailabilitiesPath = "/reports/unavailabilities"

type unavailabilityRow struct {
	metering.Unavailability
	Starts, Ends string
	// Named are its first few meters, and Others counts the rest.
	Named  []string
	Others int
}

func listUnavailabilities(v *visit) error {
	f := formReader{visit: v}
	found, err := v.caller.Unavailabilities(v.ctx, f.days(), v.paging())
	data := metering.Page[unavailabilityRow]{Next: found.Next}
	for _, u := range found.Items {
		named := u.Meters[:min(len(u.Meters), recentShown)]
		data.Items = append(data.Items, unavailabilityRow{u, v.locale.asGiven(u.From), v.locale.asGiven(u.To), named, len(u.Meters) - len(named)})
	}
	return v.renderChecked("unavailabilities", data, cmp.Or(f.err, err))
}

// asGiven writes a moment with the offset that it came with, since its meters may be in several zones.
func (l *locale) asGiven(m metering.Moment) string {
	if at, err := time.Parse(time.RFC3339, string(m)); err == nil {
		return at.Format(l.dateLayout + " 15:04 -07:00")
	}
	if wall, err := m.In(time.UTC); err == nil {
		return l.Time(wall, "UTC")
	}
	return string(m)
}

type unavailabilityEditPage struct{ ID string }

// momentInputs gives a moment's date, and its time in zone unless it is a bare date.
func momentInputs(m metering.Moment, zone *time.Location) (date, clock string) {
	at, err := m.In(zone)
	if _, dateErr := metering.ParseDate(string(m)); err != nil || dateErr == nil {
		return string(m), ""
	}
	return at.Format(time.DateOnly), at.Format("15:04")
}

func editUnavailability(v *visit) (err error) {
	var u metering.Unavailability
	u.Meters, u.Groups = v.r.Form["meter"], v.r.Form["group"]
	u.From, u.To = metering.Moment(v.value("from")), metering.Moment(v.value("to"))
	if id := v.editedID(); id != "" {
		if u, err = v.caller.Unavailability(v.ctx, id); err != nil {
			return err
		}
	}
	start := formStart{
		"meters": {strings.Join(u.Meters, " ")}, "groups": {strings.Join(u.Groups, " ")}, "lines": {strings.Join(u.Lines, " ")},
		"reason": {string(u.Reason)}, "comment": {u.Comment}, "time_zone": {metering.DefaultZone},
	}
	for name, moment := range map[string]metering.Moment{"from": u.From, "to": u.To} {
		date, clock := momentInputs(moment, metering.MustZone(metering.DefaultZone))
		start.text(name, date)
		start.text(name+"_time", clock)
	}
	return v.renderWith("unavailability_edit", unavailabilityEditPage{u.ID}, url.Values(start))
}

// moment reads a date and an optional time. Left as they were shown, they give
// the earlier moment, with the seconds and the offset that the inputs cannot hold.
func (f *formReader) moment(name string, earlier metering.Moment) metering.Moment {
	date, clock, zone := f.value(name), f.value(name+"_time"), f.zone()
	if wasDate, wasClock := momentInputs(earlier, zone); date == wasDate && clock == wasClock {
		return earlier
	}
	if clock == "" {
		return metering.Moment(date)
	}
	return metering.Moment(f.wallTime(name, date+"T"+clock, zone).Format(time.RFC3339))
}

func saveUnavailability(v *visit) (err error) {
	var earlier metering.Unavailability
	if id := v.editedID(); id != "" {
		if earlier, err = v.caller.Unavailability(v.ctx, id); err != nil {
			return err
		}
	}
	f := formReader{visit: v}
	in := metering.UnavailabilityInput{
		Meters: f.names("meters"), Groups: f.names("groups"), Lines: f.names("lines"),
		Span:   metering.Span{From: f.moment("from", earlier.From), To: f.moment("to", earlier.To)},
		Reason: metering.UnavailabilityReason(v.value("reason")), Comment: v.value("comment"),
	}
	switch {
	case f.err != nil:
	case earlier.ID == "":
		_, f.err = v.caller.AddUnavailability(v.ctx, in, "")
	default:
		_, f.err = v.caller.CorrectUnavailability(v.ctx, earlier.ID, in)
	}
	if f.err != nil {
		return v.renderFailure("unavailability_edit", unavailabilityEditPage{earlier.ID}, f.err)
	}
	return v.redirect(unavailabilitiesPath, v.locale.T("The unavailability was saved."))
}

func withdrawUnavailability(v *visit) error {
	if err := v.caller.DeleteUnavailability(v.ctx, v.pathID()); err != nil {
		return err
	}
	return v.redirect(unavailabilitiesPath, v.locale.T("The unavailability was withdrawn."))
}
