package server_test

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/service"
	"headend/internal/store"
	"headend/internal/store/storetest"
)

func importCounts(c servertest.Client, query, file string) []int {
	report := servertest.Decode[service.ImportReport](c.Must(200, "POST /imports/meters"+query, file))
	return []int{report.Created, report.Updated, report.Unchanged}
}

func TestImportedMetersCanBeReadAndTheirExportImportsUnchanged(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{})
		gateway := servertest.StartGateway(t, sim.Options{}, servertest.Meters(2)...)
		file := fmt.Sprintf("Contadores 2026\r\n\r\nID;Nombre;L\xednea;Direcci\xf3n de enlace;Clave de lectura;CUPS;Grupos\r\n"+
			"a;=Panader\xeda;%[1]s?timeout=3s;1.0;1;ES 9999 0000 0000 0001 DS;north, shops\r\nb;;%[1]s;2;1;;\r\n", gateway.Address)
		wantEqual(t, "dry run", importCounts(s.Client, "?dry_run=true", file), []int{2, 0, 0})
		wantEqual(t, "meters, lines and groups after a dry run",
			[]int{len(ids(s.Client, "")), len(servertest.All[metering.Line](s.Client, "/lines?")), len(servertest.All[metering.Group](s.Client, "/groups?"))}, []int{0, 0, 1})
		wantEqual(t, "import", importCounts(s.Client, "", file), []int{2, 0, 0})
		a := s.meter("a")
		wantEqual(t, "meter a", append([]string{a.Name, a.CUPS}, a.Groups...), []string{"=Panadería", "ES9999000000000001DS", "north", "shops"})
		for _, format := range []string{"csv", "xlsx"} {
			wantEqual(t, format+" sent back", importCounts(s.Client, "", string(s.Must(200, "GET /exports/meters?format="+format, "").Body)), []int{0, 0, 2})
		}
		wantEqual(t, "a file of names alone", importCounts(s.Client, "", "id,name\nb,Taller\n"), []int{0, 1, 0})
		wantEqual(t, "reads", s.AwaitBatch(s.SendBatch("all", `{"type": "read_identity"}`).ID).Counts, map[metering.Status]int{metering.Succeeded: 2})
	})
}

func TestImportWithErrorsSavesNothingAndListsEachCell(t *testing.T) {
	t.Parallel()
	n := servertest.Start(t, server.Config{})
	problem := servertest.Decode[servertest.Problem](n.Must(400, "POST /imports/meters", `id,line,link_address,read_key,cups,time_zone
good,tcp://127.0.0.1:4001?timeout=2s,1,1,,
bad-two,tcp://127.0.0.1:4001,70000,1,ES9999000000000001SD,
good,tcp://127.0.0.1:4001,3,1,,Madrid
bare,,,,,
clash,tcp://127.0.0.1:4001?timeout=9s,5,1,,
`))
	var got []string
	for _, cell := range problem.Errors {
		got = append(got, fmt.Sprint(cell.Row, " ", cell.Column))
	}
	wantEqual(t, "cells", got, []string{"3 link_address", "3 cups", "4 time_zone", "4 id", "5 line", "5 link_address", "5 read_key", "6 line"})
	wantEqual(t, "meters", ids(n.Client, ""), nil)
}

func TestImportOfManyPartsIsAllOrNothingAndSeesItsLastRowFromItsFirst(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		const shared = "tcp://127.0.0.1:4001"
		node := servertest.Start(t, server.Config{Database: database})
		for link, id := range []string{"named", "left-out", "leaving"} {
			node.AddMeter(id, shared, link)
		}
		var file strings.Builder
		file.WriteString("id,line,link_address,read_key\nnamed,,,\nleaving,tcp://127.0.0.1:4002,,\n")
		for i := range 1100 {
			fmt.Fprintf(&file, "m%d,%s,%d,1\n", i, shared, 10+i)
		}
		file.WriteString("last," + shared + "?retries=7,9,1\n")

		node.Must(400, "POST /imports/meters", file.String()+"m0,,,\n")
		dry := servertest.Decode[service.ImportReport](node.Must(200, "POST /imports/meters?dry_run=true", file.String()))
		wantEqual(t, "the meters before the import", len(servertest.All[metering.Meter](node.Client, "/meters?")), 3)
		made := servertest.Decode[service.ImportReport](node.Must(200, "POST /imports/meters", file.String()))
		wantEqual(t, "the dry run's report", dry.SaveReport, made.SaveReport)
		wantEqual(t, "created, updated and unchanged", []int{made.Created, made.Updated, made.Unchanged}, []int{1101, 2, 0})
		wantEqual(t, "the lines", made.Lines, []metering.ChangedLine{{Old: shared, New: shared + "?retries=7", Meters: 1103}})
		wantEqual(t, "the line's meters", servertest.Get[metering.Line](node.Client, "/lines/1").Meters, 1103)
		wantEqual(t, "the first new meter's line", servertest.Get[metering.Meter](node.Client, "/meters/m0").Line, shared+"?retries=7")
	})
}

func TestCheckOfAFileStopsAtTenThousandErrors(t *testing.T) {
	t.Parallel()
	node := servertest.Start(t, server.Config{})
	problem := servertest.Decode[servertest.Problem](node.Must(400, "POST /imports/meters", "id,line,link_address,read_key\n"+strings.Repeat("!,!,!,!\n", 5000)))
	if len(problem.Errors) != 10_000 || !strings.Contains(problem.Detail, "stopped at 10000 errors") {
		t.Errorf("%d errors are listed: %s", len(problem.Errors), problem.Detail)
	}
}

func TestStartFinishesAnAcceptedImportBeforeItAnswers(t *testing.T) {
	t.Parallel()
	node := servertest.Start(t, server.Config{})
	node.Stop()
	db, err := store.Open(t.Context(), store.Config{Database: node.Config.Database, SecretKey: storetest.SecretKey, Now: time.Now, Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	planned, err := db.Fleet.PlanImport(t.Context(), &metering.LineSet{})
	line := &store.LineInput{Address: metering.LineAddress{Kind: metering.LineTCP, Host: "127.0.0.1", Port: 4001}}
	for i := 0; i < 1500 && err == nil; i++ {
		in := metering.MeterInput{ID: fmt.Sprint("m", i), Line: new(line.Address.String()), LinkAddress: new(uint16(i)), ReadKey: new(metering.Key(1))}
		err = planned.Add([]store.MeterChange{{MeterInput: in, Line: line}})
	}
	if err = errors.Join(err, planned.Accept(t.Context(), "admin"), db.Close()); err != nil {
		t.Fatal(err)
	}
	node = node.Restart()
	wantEqual(t, "the meters in the first answer", servertest.Get[metering.Line](node.Client, "/lines/1").Meters, 1500)
	wantEqual(t, "the log tells of it", strings.Contains(node.Log(), "finishing an import"), true)
}
