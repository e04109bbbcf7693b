package web_test

import (
	"errors"
	"log/slog"
	"strings"
	"testing"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store"
	"headend/internal/store/storetest"
)

func TestStoredFormulaThatIsNowRefusedIsShownAndSpoilsNothing(t *testing.T) {
	t.Parallel()
	database, costly := storetest.SQLite(t), strings.Repeat("(0<", 40)+"n"+strings.Repeat("<9?1:0)", 40)
	db, err := store.Open(t.Context(), store.Config{Database: database, SecretKey: storetest.SecretKey, Now: servertest.Now, Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	for id, formula := range map[string]string{"a": costly, "b": costly, "good": "n + 3"} {
		err = errors.Join(err, db.Reports.SaveIndicator(t.Context(), metering.Indicator{ID: id, Days: 1, Formula: formula}))
	}
	if err = errors.Join(err, db.Close()); err != nil {
		t.Fatal(err)
	}
	node := startNode(t, server.Config{Database: database})
	node.Must(204, "DELETE /schedules/nightly", "")
	node.AddMeter("m1", "tcp://127.0.0.1:4001", 1)
	const reason = "more than 4000 steps"

	var kept []metering.Performance
	servertest.Eventually(t, "the day's indicators are kept", func() bool {
		kept = servertest.All[metering.Performance](node.Client, "/reports/performance/history?group=all")
		return len(kept) > 0
	})
	for _, p := range []metering.Performance{kept[0], servertest.Get[metering.Performance](node.Client, "/reports/performance")} {
		if bad, good := p.Custom[0], p.Custom[2]; bad.Value != nil || !strings.Contains(bad.Error, reason) || *good.Value != 3 || good.Error != "" {
			t.Errorf("got %+v", p.Custom)
		}
	}
	if got := node.Metrics(); got[`headend_custom_indicator_refused{indicator="a"}`] != 1 || got[`headend_custom_indicator{indicator="good"}`] != 3 {
		t.Errorf("the metrics: %v", got)
	}
	if reply := node.SOAP("GetPerformance", ""); reply.Element("value") != "3" || reply.Element("error") != "" {
		t.Errorf("SOAP gives %s", reply.Body)
	}
	if listed := servertest.All[metering.Indicator](node.Client, "/indicators?limit=9"); !strings.Contains(listed[0].Error, reason) {
		t.Errorf("listed as %+v", listed[0])
	}

	admin := signedIn(t, node, metering.Admin)
	admin.get("/reports").want(200, reason)
	admin.get("/reports/indicators/a/edit").want(200)
	node.Must(200, "PUT /indicators/a", `{"days": 1, "formula": "n", "error": "`+reason+`"}`)
	admin.post("/reports/indicators/b/delete").want(200).omits(reason)
}
