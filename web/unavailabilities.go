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
	// Named are the first few of its meters, and Others counts the rest.
	Named  []string
	Others int
}

func listUnavailabilities(req *pageRequest) error {
	f := formReader{pageRequest: req}
	found, err := req.caller.Unavailabilities(req.ctx, f.days(), req.paging())
	data := metering.Page[unavailabilityRow]{Next: found.Next}
	for _, u := range found.Items {
		named := u.Meters[:min(len(u.Meters), recentShown)]
		data.Items = append(data.Items, unavailabilityRow{
			u, req.locale.asGiven(u.From), req.locale.asGiven(u.To), named, len(u.Meters) - len(named),
		})
	}
	return req.renderChecked("unavailabilities", data, cmp.Or(f.err, err))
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

func editUnavailability(req *pageRequest) (err error) {
	var u metering.Unavailability
	u.Meters, u.Groups = req.r.Form["meter"], req.r.Form["group"]
	u.From, u.To = metering.Moment(req.value("from")), metering.Moment(req.value("to"))
	if id := req.editedID(); id != "" {
		if u, err = req.caller.Unavailability(req.ctx, id); err != nil {
			return err
		}
	}
	values := formValues{
		"meters": {strings.Join(u.Meters, " ")}, "groups": {strings.Join(u.Groups, " ")}, "lines": {strings.Join(u.Lines, " ")},
		"reason": {string(u.Reason)}, "comment": {u.Comment}, "time_zone": {metering.DefaultZone},
	}
	for name, moment := range map[string]metering.Moment{"from": u.From, "to": u.To} {
		date, clock := momentInputs(moment, metering.MustZone(metering.DefaultZone))
		values.text(name, date)
		values.text(name+"_time", clock)
	}
	return req.renderWith("unavailability_edit", unavailabilityEditPage{u.ID}, url.Values(values))
}

// moment reads a date and an optional time. If neither was edited it gives earlier, whose seconds and offset the
// inputs cannot hold.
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

func saveUnavailability(req *pageRequest) (err error) {
	var earlier metering.Unavailability
	if id := req.editedID(); id != "" {
		if earlier, err = req.caller.Unavailability(req.ctx, id); err != nil {
			return err
		}
	}
	f := formReader{pageRequest: req}
	in := metering.UnavailabilityInput{
		Meters: f.names("meters"), Groups: f.names("groups"), Lines: f.names("lines"),
		Span:   metering.Span{From: f.moment("from", earlier.From), To: f.moment("to", earlier.To)},
		Reason: metering.UnavailabilityReason(req.value("reason")), Comment: req.value("comment"),
	}
	switch {
	case f.err != nil:
	case earlier.ID == "":
		_, f.err = req.caller.AddUnavailability(req.ctx, in, "")
	default:
		_, f.err = req.caller.CorrectUnavailability(req.ctx, earlier.ID, in)
	}
	if f.err != nil {
		return req.renderFailure("unavailability_edit", unavailabilityEditPage{earlier.ID}, f.err)
	}
	return req.redirect(unavailabilitiesPath, req.locale.T("The unavailability was saved."))
}

func withdrawUnavailability(req *pageRequest) error {
	if err := req.caller.DeleteUnavailability(req.ctx, req.pathID()); err != nil {
		return err
	}
	return req.redirect(unavailabilitiesPath, req.locale.T("The unavailability was withdrawn."))
}
