package server_test

import (
	"net"
	"strings"
	"sync/atomic"
	"testing"

	"headend/internal/line/modemsim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func TestRefusedPINOutlastsRestartsUntilThePoolIsSavedWithoutOne(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		var sent, asked atomic.Int64
		modem := modemsim.Modem{PIN: "7391", NoGuard: true, OnCommand: func(command string) {
			if strings.Contains(command, "2468") {
				sent.Add(1)
			} else if command == "AT+CPIN?" {
				asked.Add(1)
			}
		}}
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer listener.Close()
		go func() {
			for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
				go func() { _ = modem.Serve(t.Context(), conn) }()
			}
		}()
		node := servertest.Start(t, server.Config{Database: database})
		save := func(status int, init string) {
			node.Must(status, "PUT /modem-pools/gsm", `{"modems": ["tcp://`+listener.Addr().String()+`"], "rest": "1ms", "init": ["`+init+`"]}`)
		}
		wantSent := func(want int64) {
			t.Helper()
			before, command := asked.Load(), node.Send("m1", `{"type": "read_clock"}`)
			servertest.Eventually(t, "two more calls have found the SIM locked", func() bool { return asked.Load() >= before+2 })
			node.Do("POST /commands/"+command.ID+"/cancel", "")
			if ended := node.Await(command.ID); ended.Status == metering.Succeeded || sent.Load() != want {
				t.Fatalf("the PIN went %d times, want %d: %+v", sent.Load(), want, ended)
			}
		}
		save(201, "ATE0;+CPIN=2468")
		node.AddMeter("m1", "modem://gsm/600111222", 1)
		wantSent(1)
		node = node.Restart()
		save(200, "at+cpin=2468")
		wantSent(1)
		save(200, "ATE0")
		save(200, "AT+CPIN=2468")
		wantSent(2)
	})
}
