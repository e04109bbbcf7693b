package web_test

import (
	"bytes"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

// find gives the first group of a pattern's first match.
func (s shown) find(pattern string) string {
	s.tb.Helper()
	found := regexp.MustCompile(pattern).FindStringSubmatch(s.html)
	if found == nil {
		s.tb.Fatalf("%s has nothing like %s", s.path, pattern)
	}
	return found[1]
}

// awaited gives a meter's page once the command that it follows has ended.
func awaited(node *servertest.Node, u user, page shown) shown {
	address, _ := url.Parse(page.path)
	node.Await(address.Query().Get("command"))
	return u.get(page.path)
}

func (u user) upload(content string) shown {
	u.tb.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	file, _ := form.CreateFormFile("file", "meters.csv")
	_, _ = io.WriteString(file, content)
	_ = form.Close()
	return u.send(http.MethodPost, "/import", form.FormDataContentType(), &body)
}

func TestAnEmptyPanelSaysWhatToDoFirst(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{})
	admin := signedIn(t, node, metering.Admin)
	for path, advice := range map[string]string{
		"/": "Add a meter", "/meters": "There are no meters yet", "/lines": "its first meter", "/discoveries": "Start the scan",
		"/commands": "press Read now", "/batches": "Send one from a group",
	} {
		admin.get(path).want(200, advice)
	}
}

func TestTheMeterFormKeepsWhatWasTypedAndTestsTheConnection(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	const key = "918273645"
	meter := sim.NewMeter(7)
	meter.ReadKey, meter.Serial = 918273645, 55512345
	form := []string{"id", "bakery", "name", markupName, "line", servertest.StartGateway(t, sim.Options{Now: servertest.Now}, meter).Address, "link_address", "7", "read_key", key}
	for name, text := range map[string]string{"id": "m1", "link_address": "65536", "line": "ftp://x", "cups": "ES1", "read_key": "", "contracted_kw": "1,5", "time_zone": "Mars"} {
		admin.post("/new-meter", append([]string{name, text}, form...)...).rejects(name).want(400, markupName).omits(key, markupName)
	}
	admin.post("/new-meter", append([]string{"id", ""}, form...)...).rejects("id")
	awaited(node, admin, admin.post("/new-meter", append(form, "test", "true", "contracted_kw", "120 150.5", "boundary", "customer", "side", "network")...)).
		want(200, "serial number 55512345", "Answering").omits(key, markupName)

	admin.post("/meters/bakery/edit", admin.get("/meters/bakery/edit").omits(key).resent("name", "Bakery")...).want(200, "The meter is saved")
	saved, err := node.Admin.Meter(t.Context(), "bakery")
	if err != nil || saved.Name != "Bakery" || saved.Keys.Read != meter.ReadKey || saved.Side != "network" || !slices.Equal(saved.ContractedKW, []float64{120, 150.5}) {
		t.Errorf("got %+v, %v", saved, err)
	}
}

func TestMetersAreFoundSortedAndActedOn(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		node, admin := startOffice(t, server.Config{Database: database})
		node.Must(200, "PUT /meters/m2", `{"name": "Panadería"}`)
		admin.get("/meters?q=panaderia").want(200, "/meters/m2").omits("/meters/m1")
		admin.get("/meters?q=nothing").want(200, "No meter matches")
		admin.get("/meters?min_drift_seconds=x").rejects("min_drift_seconds")
		admin.get("/meters?sort=-id").want(200, `aria-sort="descending"`).find(`(?s)(/meters/m2).*/meters/m1`)

		admin.post("/meters", "action", "read_clock").want(400, "Tick the meters first")
		batch := admin.post("/meters", "action", "read_clock", "meters", "m1", "meters", "m2").want(200, "Chosen meters")
		if counts := node.AwaitBatch(path.Base(batch.path)).Counts; counts[metering.Succeeded] != 2 {
			t.Errorf("got %v", counts)
		}
		admin.post("/meters", "action", "group", "meters", "m2").rejects("to_group").want(400, `value="m2" aria-label="m2" checked`)
		admin.post("/meters", "action", "group", "to_group", "bakers", "meters", "m2").want(200, "bakers, north")
		admin.post("/meters", "action", "delete", "meters", "m2").rejects("action").want(400, "/meters/m2")
		admin.post("/meters", "action", "delete", "sure", "true", "meters", "m2").want(200).omits("/meters/m2")
		admin.get("/meters?removed=true").want(200, "Panadería")
	})
}

func TestAnImportIsPreviewedAndItsErrorsGivenByRow(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{})
	admin := signedIn(t, node, metering.Admin)
	const headings = "id;name;line;link_address;read_key;colour\n"
	admin.upload(headings+"a;A;tcp://127.0.0.1:1;1;1;red\nb;B;tcp://127.0.0.1:1;x;1;red\n").want(400, "<td>3</td><td>link_address</td>")

	preview := admin.upload(headings+"a;"+markupName+";tcp://127.0.0.1:1;7000;918273645;red\n").want(200, markupName, "<td>7000</td>", "<strong>colour</strong>").omits("918273645", markupName)
	node.Must(404, "GET /meters/a", "")
	admin.confirm(preview.ticket()).want(200, "New: 1.")
	node.Must(200, "GET /meters/a", "")
}

func TestAScanFindsAMeterToAdopt(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{})
	admin, meter := signedIn(t, node, metering.Admin), sim.NewMeter(2)
	meter.ReadKey = 918273645
	line := servertest.StartGateway(t, sim.Options{Now: servertest.Now}, meter).Address
	admin.post("/discoveries", "line", line, "link_addresses", "two", "keys", "918273645").rejects("link_addresses").omits("918273645")
	scan := admin.post("/discoveries", "line", line, "link_addresses", "2", "keys", "5 918273645").want(200)
	node.Await(path.Base(scan.path))
	admin.get(scan.path).want(200, "Addresses tried: 1 of 1", "New meter").omits("918273645")

	adoption := admin.get("/discoveries").find(`href="(/discoveries/\d+)"`)
	admin.get(adoption).want(200, fmt.Sprintf(`value="%d"`, meter.Serial))
	admin.post(adoption, "id", "found").want(200, "The meter is saved")
	if read := node.Run("found", `{"type": "read_clock"}`); read.Status != metering.Succeeded {
		t.Errorf("the adopted meter cannot be read: %v", read.Error)
	}
}

func TestAnOptionTakenOutOfALineGoesBackToItsDefault(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{})
	node.AddMeter("m1", "tcp://127.0.0.1:1?timeout=9s&retries=7", 1)
	admin := signedIn(t, node, metering.Admin)
	admin.post("/lines/1", "address", "tcp://127.0.0.1:1?timeout=soon").rejects("address")
	if page := admin.post("/lines/1", "address", "tcp://127.0.0.1:1?retries=7").want(200, "<dd>5s</dd>", "<dd>7</dd>"); strings.Contains(page.html, "9s") {
		t.Error("the old timeout is still there")
	}
}
