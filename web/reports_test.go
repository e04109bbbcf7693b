package web_test

import (
	"fmt"
	"html"
	"regexp"
	"testing"

	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

var apiLinks = regexp.MustCompile(`href="(/api/v1/[^"]*)"`)

// downloads follows the page's links to files.
func (u user) downloads(page shown) (files []shown) {
	u.tb.Helper()
	for _, found := range apiLinks.FindAllStringSubmatch(page.html, -1) {
		files = append(files, u.get(html.UnescapeString(found[1])).want(200))
	}
	if files == nil {
		u.tb.Fatalf("%s has no download", page.path)
	}
	return files
}

// startWithADayRead has read a recent day from m1, and nothing from m2, which is in the Canaries.
func startWithADayRead(t *testing.T) (node *servertest.Node, admin user, days string) {
	node, admin = startOffice(t, server.Config{ExportDirectory: t.TempDir()})
	day := metering.DateOf(servertest.Now().In(metering.MustZone(metering.DefaultZone))) - 2
	node.Must(200, "PUT /meters/m1", fmt.Sprintf(`{"installed_on": "%s", "cups": "ES9999000000000529DZ", "contracted_kw": [1], "name": %q}`, day, markupName))
	node.Must(200, "PUT /meters/m2", fmt.Sprintf(`{"installed_on": "%s", "time_zone": "Atlantic/Canary"}`, day))
	node.Run("m1", fmt.Sprintf(`{"type": "read_curve", "params": {"from": "%s", "to": "%s"}}`, day, day+1))
	return node, admin, fmt.Sprintf("from=%s&to=%s", day, day)
}

func TestEveryReportShowsItsRowsAndDownloads(t *testing.T) {
	t.Parallel()
	node, _, days := startWithADayRead(t)
	viewer := signedIn(t, node, metering.Viewer)
	energy := servertest.Get[report.Energy](node.Client, "/reports/energy?meter=m1")
	for address, text := range map[string]string{
		"/reports":                               "50 %",
		"/reports/delivery?indicator=p96&term=n": "m1",
		"/reports/energy":                        "Missing: ",
		"/reports/energy?by=month&tariff=3.0TD-peninsula":         "Total",
		"/reports/energy?meter=m1&by=hour&" + days:                fmt.Sprint(energy.Items[0].MaxDemand.KW, "\n"),
		"/reports/energy?by=tariff_period&tariff=3.0TD-peninsula": "P6",
		"/reports/gaps?meter=m2&period=15&" + days:                " 00:00",
		"/reports/findings":                                       "Excess demand",
		"/reports/power-quality":                                  "m2",
		"/reports/interruptions":                                  "no interruption",
		"/reports/lines":                                          "Line usage",
	} {
		viewer.downloads(viewer.get(address).reads(text).omits(markupName, "/edit"))
	}
	viewer.get("/reports/gaps?meter=m2&"+days).omits(" 01:00").want(200, "Not justified")
	viewer.get("/reports/gaps?from=2026-06-02&to=2026-06-01").rejects("to")
	viewer.get("/reports?at=soon").rejects("at")
	viewer.get("/reports/energy?meter=nobody").want(404, `value="nobody"`)
}

func TestALargeFleetsReportWaitsToBeAskedFor(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	inventory := "id,line,link_address,read_key\n"
	for link := 1; link <= 200; link++ {
		inventory += fmt.Sprintf("x%d,tcp://127.0.0.1:9,%d,1\n", link, link)
	}
	if _, err := node.Admin.ImportMeters(t.Context(), []byte(inventory), false); err != nil {
		t.Fatal(err)
	}
	admin.get("/reports/gaps").want(200, "press Show").omits("/api/v1/")
	admin.get("/reports").want(200, "Press Show")
	for _, address := range []string{"/reports/gaps?from=&to=", "/reports/gaps?group=north", "/reports?at="} {
		admin.get(address).want(200, "/api/v1/").omits("ress Show")
	}
}

func TestAFindingIsAcceptedWithAReason(t *testing.T) {
	t.Parallel()
	node, admin, _ := startWithADayRead(t)
	address := fmt.Sprint("/reports/findings/", servertest.Get[metering.Page[metering.Finding]](node.Client, "/findings").Items[0].ID)
	signedIn(t, node, metering.Viewer).post(address, "comment", "fine").want(403)
	admin.post(address).rejects("comment")
	admin.post(address, "comment", markupName).want(200, "was accepted").omits(address + "?")
	admin.get(address).want(200, markupName).omits(markupName)
}

func TestAnExportSaysWhatItLeavesOutBeforeItIsDownloaded(t *testing.T) {
	t.Parallel()
	_, admin, days := startWithADayRead(t)
	admin.get("/reports/exports").want(200).omits(`id="download"`)
	admin.get("/reports/exports?format=p2d&receiver=0762&" + days).rejects("sender").omits(`id="download"`)
	checked := admin.get("/reports/exports?format=p2d&sender=0031&receiver=0762&data=events&"+days).want(200, "No CUPS")
	admin.downloads(checked)[0].want(200, "ES9999000000000529DZ0F;11;")
	for _, sheet := range []string{"format=csv&data=curves&locale=es&sender=0031", "format=xlsx&data=billing&period=15"} {
		admin.downloads(admin.get("/reports/exports?meter=m1&" + sheet + "&" + days).want(200))
	}

	form := []string{"id", "retailer", "format", "p1d", "sender", "0031", "receiver", "0762", "repeat", "daily", "clock", "09:30"}
	admin.post("/reports/export-schedules/_new/edit", append(form, "folder", "../out")...).rejects("folder")
	admin.post("/reports/export-schedules/_new/edit", append(form, "folder", "out")...).want(200, "Every day at 09:30")
	edit := "/reports/export-schedules/retailer/edit"
	admin.post(edit, admin.get(edit).resent("paused", "true")...).want(200, "Paused", "Every day at 09:30")
	admin.post("/reports/export-schedules/retailer/delete").want(200, "No file is scheduled")
}

func TestAnUnavailabilityIsPostedCorrectedAndWithdrawn(t *testing.T) {
	t.Parallel()
	const list = "/reports/unavailabilities"
	node, admin := startOffice(t, server.Config{})
	form := []string{"reason", "carrier_fault", "from", "2026-06-08", "from_time", "22:00", "time_zone", "Atlantic/Canary", "comment", markupName}
	admin.post(list+"/_new/edit", append(form, "meters", "m1, nobody")...).rejects("meters").want(400, "m1, nobody")
	admin.post(list+"/_new/edit", append(form, "meters", "m1, m2")...).want(200, "8 Jun 2026 22:00 +01:00", "No end yet").omits(markupName)
	id := servertest.Get[metering.Page[metering.Unavailability]](node.Client, "/unavailabilities").Items[0].ID
	admin.post(list+"/"+id+"/edit", admin.get(list+"/"+id+"/edit").resent("to", "2026-06-10")...).want(200)
	if u := servertest.Get[metering.Unavailability](node.Client, "/unavailabilities/"+id); u.From != "2026-06-08T22:00:00+01:00" || u.To != "2026-06-10" || len(u.Meters) != 2 {
		t.Errorf("got %+v", u)
	}
	signedIn(t, node, metering.Viewer).post(list + "/" + id + "/delete").want(403)
	admin.post(list+"/"+id+"/delete").want(200, "None is on record")
}

func TestAnIndicatorOfOnesOwnIsWorkedOut(t *testing.T) {
	t.Parallel()
	_, admin := startOffice(t, server.Config{})
	admin.post("/reports/indicators/_new/edit", "id", "own", "days", "7", "formula", "ni +").rejects("formula")
	admin.post("/reports/indicators/_new/edit", "id", "own", "days", "7", "formula", "ni * 617.5").want(200, "<strong>1,235</strong>")
	admin.get("/reports/indicators/own/edit").want(200, "ni * 617.5")
	admin.post("/reports/indicators/own/delete").want(200).omits("617.5")
}
