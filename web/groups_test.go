package web_test

import (
	"fmt"
	"path"
	"regexp"
	"strings"
	"testing"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

func TestGroupsNestAndKeepTheirFilter(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	admin.post("/groups/_new/edit", "id", "quiet", "name", markupName, "parent", "north", "q", "m2", "no_contact_for", "72h").
		want(200, markupName, "<dd>72h</dd>").omits(markupName)
	tree := admin.get("/groups").want(200, "By filter", "Meters: </span>2</a>").omits(markupName)
	if !regexp.MustCompile(`(?s)/groups/north".*<ul>.*/groups/quiet"`).MatchString(tree.html) {
		t.Error("quiet is not below north")
	}
	admin.post("/groups/quiet/edit", admin.get("/groups/quiet/edit").resent("name", "Quiet")...).want(200)
	if g := servertest.Get[metering.Group](node.Client, "/groups/quiet"); g.Name != "Quiet" || g.Parent != "north" || g.Filter.Search != "m2" || *g.Meters != 1 {
		t.Errorf("got %+v", g)
	}
	admin.post("/groups/north/edit", "parent", "quiet").rejects("parent")
	admin.post("/groups/_new/edit", "id", "north").rejects("id")
	admin.post("/groups/north/delete").want(409, "depends on")
	signedIn(t, node, metering.Operator).post("/groups/quiet/delete").want(403)
	admin.post("/groups/quiet/delete").want(200).omits("/groups/quiet")
}

func TestALongTreeIsPaged(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{})
	for i := range 51 {
		node.Must(201, fmt.Sprintf("PUT /groups/g%02d", i), `{}`)
	}
	admin := signedIn(t, node, metering.Admin)
	admin.get("/groups").want(200, "/groups/g49", "cursor=g49").omits("/groups/g50")
	admin.get("/groups?cursor=g49").want(200, "/groups/g50").omits(`/groups/g49"`)
}

func TestACommandToAGroupTakesOnlyItsOwnFields(t *testing.T) {
	t.Parallel()
	node, _ := startOffice(t, server.Config{})
	operator, viewer := signedIn(t, node, metering.Operator), signedIn(t, node, metering.Viewer)
	operator.get("/groups/north").want(200, `value="read_curve"`).omits(`value="set_clock"`, `value="program"`)
	sent := operator.post("/groups/north/commands", "type", "read_curve", "period", "60", "from", "2026-06-01", "to", "2026-06-01", "template", "2.0TD-ceuta")
	batch := servertest.Get[metering.Batch](node.Client, "/batches/"+path.Base(sent.path))
	if params := string(batch.Params); batch.Total != 2 || !strings.Contains(params, `"to":"2026-06-02"`) || !strings.Contains(params, `"period":60`) {
		t.Errorf("%d meters were sent %s", batch.Total, params)
	}
	operator.post("/groups/north/commands", "type", "collect", "window", "soon").rejects("window").want(400, `value="soon"`, "Recent batches")
	operator.post("/groups/north/commands", "type", "program").rejects("type")
	viewer.get("/groups/north").want(200).omits("/groups/north/commands")
	viewer.post("/groups/north/commands", "type", "collect").want(403)
}
