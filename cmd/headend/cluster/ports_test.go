//go:build linux

package cluster_test

import (
	"fmt"
	"os"
	"syscall"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/term"

	"headend/internal/iec102/sim"
	"headend/internal/line/modemsim"
	"headend/internal/metering"
	"headend/internal/server/servertest"
)

// serialPort puts a meter behind a pseudo-terminal, and gives the device.
func serialPort(t *testing.T, options sim.Options) string {
	line, err := sim.NewLine(options, sim.NewMeter(1))
	check(t, err)
	blocking, device, err := pty.Open()
	check(t, err)
	defer blocking.Close()
	t.Cleanup(func() { device.Close() })
	_, err = term.MakeRaw(int(device.Fd()))
	check(t, err)
	// Closing interrupts a read only on a non-blocking file.
	fd, err := syscall.Dup(int(blocking.Fd()))
	check(t, err)
	check(t, syscall.SetNonblock(fd, true))
	go func() { _ = line.ServeConn(t.Context(), os.NewFile(uintptr(fd), "far end")) }()
	return device.Name()
}

func TestPortsAndModemsAreWorkedByTheirOwnNodeWhicheverIsAsked(t *testing.T) {
	t.Parallel()
	database := startPostgres(t).url
	a, b, unnamed := startNode(t, "a", database), startNode(t, "b", database), startNode(t, "", database)
	port, modem := serialPort(t, sim.Options{}), serialPort(t, sim.Options{Modem: &modemsim.Modem{NoGuard: true}})
	place := func(owner string) {
		a.Must(200, "PUT /lines/1", `{"address": "serial://`+owner+port+`"}`)
		a.Must(200, "PUT /modem-pools/gsm", `{"guard": "50ms", "modems": ["serial://`+owner+modem+`"]}`)
	}
	a.AddMeter("wired", "serial://absent"+port, 1)
	a.AddMeter("dialled", "modem://gsm/600111222?pause=0s&linger=0s", 1)
	a.Must(201, "PUT /modem-pools/gsm", `{"modems": ["serial://absent`+modem+`"]}`)
	waiting := []metering.Command{a.Send("wired", readClock), a.Send("dialled", readClock)}

	place("b")
	for _, command := range waiting {
		wantSucceeded(t, unnamed.Await(command.ID))
	}
	operator := b.As(metering.Operator).Token
	for _, asked := range []node{a, b, unnamed} {
		asked.Token = operator
		wantSucceeded(t, asked.Run("wired", readClock))
		if reply := asked.SOAP("ReadClock", "<meterId>dialled</meterId>"); reply.Status != 200 {
			t.Errorf("the dialled meter: %s", reply.Body)
		}
		asked.AwaitBatch(asked.SendBatch("all", readClock).ID)
	}
	for _, command := range servertest.All[metering.Command](a.Client, "/commands?limit=100") {
		if wantSucceeded(t, command); command.Attempts != 1 {
			t.Errorf("a command to %s took %d attempts", command.Meter, command.Attempts)
		}
	}
	if strays := fmt.Sprint(callsBy(a, "a"), callsBy(a, "")); strays != "[] []" {
		t.Errorf("other nodes made calls: %s", strays)
	}

	a.AwaitFreeLines()
	place("a")
	wantSucceeded(t, b.Run("wired", readClock))
	wantSucceeded(t, b.Run("dialled", readClock))
	servertest.Eventually(t, "the new owner has made both calls", func() bool { return len(callsBy(a, "a")) == 2 })
}
