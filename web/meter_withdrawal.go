package web

import (
	"net/url"

	"headend/internal/metering"
	"headend/internal/service"
)

// changesSeen bounds each list of a preview.
const changesSeen = 1000

// saveChanges is the report of a save, cut to what a page can hold.
type saveChanges struct {
	metering.SaveReport
	// AskedAgain says that the user has agreed to a withdrawal that is no longer the one at stake.
	AskedAgain bool
}

func changesOf(report metering.SaveReport, askedAgain bool) saveChanges {
	meters, lines := min(len(report.Changes), changesSeen), min(len(report.Lines), changesSeen)
	report.Changes, report.ChangesOmitted = report.Changes[:meters], report.ChangesOmitted+len(report.Changes)-meters
	report.Lines, report.LinesOmitted = report.Lines[:lines], report.LinesOmitted+len(report.Lines)-lines
	return saveChanges{report, askedAgain}
}

// FieldValue writes the old or the new value of a meter's field.
func (l *locale) FieldValue(field, text string) string {
	switch {
	case text == "":
		return l.T("(empty)")
	case field == "summer_time":
		return l.Word("habit_" + text)
	case field == "installed_on":
		day, _ := metering.ParseDate(text)
		return l.Date(day)
	case field == "reverse_wired" && text == "true":
		return l.T("Yes")
	case field == "reverse_wired":
		return l.T("No")
	}
	return text
}

type withdrawalPage struct {
	Meter, Path, Ticket string
	Changes             saveChanges
}

// askBeforeWithdrawing shows what a meter's form would withdraw. The form waits in a ticket, with its keys.
func askBeforeWithdrawing(v *visit, id string, report metering.SaveReport, askedAgain bool) error {
	ticket, err := v.caller.Ticket(v.r.URL.Path, service.Held{Data: []byte(v.r.Form.Encode()), Agreed: report.Withdrawn.Digest})
	if err != nil {
		return err
	}
	return v.render("meter_withdrawal", withdrawalPage{Meter: id, Path: v.r.URL.EscapedPath(), Ticket: v.carry(ticket), Changes: changesOf(report, askedAgain)})
}

// resumeForm puts back the form that a ticket holds, if one was sent, and gives the withdrawal that was agreed.
func resumeForm(v *visit) (agreed string, err error) {
	if !v.r.Form.Has("ticket") {
		return "", nil
	}
	// A ticket that is not base64 does not open.
	ticket, _ := ticketEncoding.DecodeString(v.value("ticket"))
	held, valid := v.caller.OpenTicket(v.r.URL.Path, ticket)
	if !valid {
		return "", metering.Errorf(metering.CodeInvalid, "%s", v.locale.T("That question is no longer valid, and nothing was saved. Fill in the form again."))
	}
	v.r.Form, err = url.ParseQuery(string(held.Data))
	return held.Agreed, err
}

// withdrawalNotice follows the notice of a save, and is empty if that withdrew nothing.
func withdrawalNotice(l *locale, withdrawn metering.WithdrawnTotal) string {
	if withdrawn.Meters == 0 {
		return ""
	}
	return " " + l.T("Days of readings withdrawn, to be read again: %d.", withdrawn.Days)
}
