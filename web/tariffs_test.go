package web_test

import (
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

func flatTariff(more ...string) []string {
	return append(more, "direction", "import", "mode", "yearly", "seasons.day_types.0", "22222222 1111111111111111",
		"seasons.0.month", "1", "seasons.0.day", "1", "seasons.0.working_day_type", "1", "seasons.0.holiday_day_type", "1")
}

var (
	anyTag        = regexp.MustCompile(`<[^>]*>`)
	filledInput   = regexp.MustCompile(`<input [^>]*name="([^"]+)"[^>]* (?:type="(?:text|date|time|datetime-local)" value="([^"]*)"|value="(true)" checked)`)
	filledChoice  = regexp.MustCompile(`<select [^>]*name="([^"]+)"[^>]*>\s*(?:<option value="[^"]*">[^<]*</option>)*<option value="([^"]*)" selected`)
	filledWriting = regexp.MustCompile(`<textarea [^>]*name="([^"]+)"[^>]*>([^<]*)`)
)

// reads checks the page's text, with its tags taken out.
func (s shown) reads(texts ...string) shown {
	s.tb.Helper()
	plain := s
	plain.html = "<main" + anyTag.ReplaceAllString(s.html, "")
	plain.want(200, texts...)
	return s
}

// resent gives the changes, and then what the page's inputs hold. The first value of a name counts.
func (s shown) resent(changes ...string) []string {
	for _, pattern := range []*regexp.Regexp{filledInput, filledChoice, filledWriting} {
		for _, found := range pattern.FindAllStringSubmatch(s.html, -1) {
			changes = append(changes, found[1], html.UnescapeString(strings.Join(found[2:], "")))
		}
	}
	return changes
}

// The rows are those of Circular 3/2020, article 7.
func TestTheGridShowsEachHoursPeriodAsANumber(t *testing.T) {
	t.Parallel()
	viewer := signedIn(t, startNode(t, server.Config{}), metering.Viewer)
	viewer.get("/tariffs").want(200, "6.1TD-canaries").omits("Add a template")
	viewer.get("/tariffs/3.0TD-peninsula").omits("Make a copy", "/audit").
		reads("January 666666662111112222111122", "April 666666665444445555444455", "All year "+strings.Repeat("6", 24), "25 December")
	viewer.get("/tariffs/_new/edit").want(403)
}

func TestACopyOfATemplateHasItsTables(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	form := admin.get("/tariffs/_new/edit?copy=6.1TD-canaries").want(200)
	admin.post("/tariffs/_new/edit", form.resent("id", "own", "name", markupName)...).want(200, markupName).omits(markupName)
	original := servertest.Get[metering.TariffTemplate](node.Client, "/tariff-templates/6.1TD-canaries")
	if diff := cmp.Diff(original.Calendar, servertest.Get[metering.TariffTemplate](node.Client, "/tariff-templates/own").Calendar); diff != "" {
		t.Error(diff)
	}
	admin.post("/tariffs/_new/edit", form.resent("id", "own")...).rejects("id")
	admin.post("/tariffs/own/edit", form.resent("seasons.day_types.1", "123")...).rejects("seasons.day_types.1")
	admin.post("/tariffs/own/edit", form.resent("days.2.date.day", "40")...).rejects("days.2.date.day")
	admin.post("/tariffs/own/audit").rejects("meter")
	if audit := admin.post("/tariffs/own/audit", "group", "north"); !strings.HasPrefix(audit.path, "/batches/") {
		t.Errorf("the audit led to %s", audit.path)
	}
	admin.post("/tariffs/own/delete").want(200, "was deleted")
	admin.get("/tariffs/own").want(404)
}

func TestASeasonThatStartsWithinAMonthSplitsItsRow(t *testing.T) {
	t.Parallel()
	admin := signedIn(t, startNode(t, server.Config{}), metering.Admin)
	admin.post("/tariffs/_new/edit", flatTariff("preview", "true", "id", "own", "seasons.day_types.1", strings.Repeat("3", 24),
		"seasons.5.month", "3", "seasons.5.day", "15", "seasons.5.working_day_type", "2", "seasons.5.holiday_day_type", "1")...).
		reads("March 1–14222222221111111111111111", "March 15–31"+strings.Repeat("3", 24))
	admin.get("/tariffs/own").want(404)
}
