//go:build linux

package cluster_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server/servertest"
)

// lagBehind copies the database as a standby has it now, and gives a function that puts the copy in its place.
func (p *postgres) lagBehind(promoted bool) (failOver func()) {
	tool := func(name string, arguments ...string) error {
		return run(asDatabaseUser(filepath.Join(postgresPrograms(), name), arguments...))
	}
	standby := p.folder + "-standby"
	check(p.t, tool("pg_basebackup", "-h", p.folder, "-U", "postgres", "-D", standby, "--checkpoint=fast", "--no-sync"))
	return func() {
		p.crash()
		check(p.t, os.Rename(p.folder, p.folder+"-lost"))
		check(p.t, os.Rename(standby, p.folder))
		if promoted {
			check(p.t, run(asDatabaseUser("touch", p.folder+"/standby.signal")))
		}
		if p.start(); promoted {
			check(p.t, tool("pg_ctl", "promote", "-D", p.folder))
		}
	}
}

func TestFeedSkipsNothingAfterAFailover(t *testing.T) {
	t.Parallel()
	for name, promoted := range map[string]bool{"copy": false, "promoted standby": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			database := startPostgres(t)
			n := startNode(t, "a", database.url)
			gateway := servertest.StartGateway(t, sim.Options{}, servertest.Meters(3)...)
			for i, meter := range []string{"m1", "m2", "m3"} {
				n.AddMeter(meter, gateway.Address, i+1)
			}
			follow := func(cursor string) (meters []string, next string) {
				page := servertest.Get[metering.ChangePage](n.Client, "/changes?cursor="+cursor)
				for _, change := range page.Items {
					meters = append(meters, change.Meter)
				}
				return slices.Compact(meters), page.Cursor
			}
			wantSucceeded(t, n.Run("m1", readDays))
			_, shared := follow("now")
			n.AwaitFreeLines()
			failOver := database.lagBehind(promoted)
			wantSucceeded(t, n.Run("m2", readDays))
			_, lost := follow(shared)

			// The node stays up, and remembers the history that is gone.
			failOver()
			servertest.Eventually(t, "the node reads the feed again", func() bool { return n.Do("GET /changes", "").Status == 200 })
			n.awaitReady()
			wantSucceeded(t, n.Run("m3", readDays))
			wantSucceeded(t, n.Run("m2", readDays))
			if meters, _ := follow(shared); !slices.Equal(meters, []string{"m3", "m2"}) {
				t.Errorf("a cursor that the standby knew of gives %v", meters)
			}
			if reply := n.Must(409, "GET /changes?cursor="+lost, ""); !strings.Contains(string(reply.Body), "failover") {
				t.Errorf("the refusal: %s", reply.Body)
			}
			if reply := n.SOAP("ListChanges", "<cursor>"+lost+"</cursor>"); reply.Element("code") != "conflict" {
				t.Errorf("by SOAP: %.500s", reply.Body)
			}
		})
	}
}
