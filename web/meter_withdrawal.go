package web

import (
	"net/url"

	"headend/internal/metering"
	"headend/internal/service"
)

// changesShown is the most entries in each list of a preview.
const changesShown = 1000

// saveChanges is the report of a save, cut to what a page can hold.
type saveChanges struct {
	metering.SaveReport
	// AskedAgain says that the readings to withdraw have changed since the user agreed.
	AskedAgain bool
}

func changesOf(report metering.SaveReport, askedAgain bool) saveChanges {
	meters, lines := min(len(report.Changes), changesShown), min(len(report.Lines), changesShown)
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

// askBeforeWithdrawing shows which readings saving a meter's form would withdraw. The form, which may have keys, is
// sealed in a ticket until the user answers.
func askBeforeWithdrawing(req *pageRequest, id string, report metering.SaveReport, askedAgain bool) error {
	ticket, err := req.caller.Ticket(req.r.URL.Path, service.Held{
		Data: []byte(req.r.Form.Encode()), Agreed: report.Withdrawn.Digest,
	})
	if err != nil {
		return err
	}
	return req.render("meter_withdrawal", withdrawalPage{
		Meter: id, Path: req.r.URL.EscapedPath(), Ticket: req.embedTicket(ticket), Changes: changesOf(report, askedAgain),
	})
}

// resumeForm restores the form from the ticket, if one was sent. It gives the digest of the withdrawal that the user
// agreed to.
func resumeForm(req *pageRequest) (agreed string, err error) {
	if !req.r.Form.Has("ticket") {
		return "", nil
	}
	// A ticket that is not base64 does not open.
	ticket, _ := ticketEncoding.DecodeString(req.value("ticket"))
	held, valid := req.caller.OpenTicket(req.r.URL.Path, ticket)
	if !valid {
		return "", metering.Errorf(metering.CodeInvalid, "%s",
			req.locale.T("That question is no longer valid, and nothing was saved. Fill in the form again."))
	}
	req.r.Form, err = url.ParseQuery(string(held.Data))
	return held.Agreed, err
}

// withdrawalNotice gives a sentence to add to the notice of a save, or "" if no readings were withdrawn.
func withdrawalNotice(l *locale, withdrawn metering.WithdrawnTotal) string {
	if withdrawn.Meters == 0 {
		return ""
	}
	return " " + l.T("Days of readings withdrawn, to be read again: %d.", withdrawn.Days)
}
