package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/line"
	"headend/internal/line/modemsim"
)

type simCommand struct {
	Listen    string        `default:"127.0.0.1:4001" placeholder:"ADDR" help:"Where to listen; port 0 picks a free one (default: ${default})."`
	Serial    string        `placeholder:"DEVICE" help:"Serve this serial port instead of listening."`
	Baud      int           `help:"The line's speed. Unless it is given, TCP is not paced and a serial port runs at 9600."`
	Format    string        `default:"8E1" help:"The serial port's data bits, parity and stop bits."`
	Latency   time.Duration `help:"The wait before each reply."`
	OneCaller bool          `help:"Hang up on a caller while another holds the line."`

	Meters simMeterFlags `embed:"" group:"Meters"`
	Modem  simModemFlags `embed:"" group:"Modem"`
	Faults simFaultFlags `embed:"" prefix:"fault-" group:"Line faults (P is the chance for each exchange, from 0 to 1)"`
	Quirks simQuirkFlags `embed:"" prefix:"quirk-" group:"Meter quirks"`
}

type simModemFlags struct {
	Modem            bool          `help:"Play a Hayes modem that puts any number through to the meters."`
	ModemConnectWord string        `default:"CONNECT 9600" help:"What the modem says on connecting."`
	ModemDialTime    time.Duration `help:"How long dialling takes."`
	ModemGuard       time.Duration `default:"1s" help:"The silence needed around +++."`
	ModemReject      []string      `placeholder:"COMMAND" sep:"none" help:"Answer ERROR to commands that start so; may be repeated."`
	ModemPIN         string        `name:"modem-pin" placeholder:"PIN" help:"Ask for this PIN before dialling."`
	ModemFail        string        `placeholder:"WORD" enum:",BUSY,NO ANSWER,NO CARRIER,NO DIALTONE" default:"" help:"Fail every dial with BUSY, NO ANSWER, NO CARRIER or NO DIALTONE."`
}

func (c *simCommand) Run(ctx context.Context, term console) error {
	if err := c.checkDependentFlags(); err != nil {
		return err
	}
	meters, err := c.Meters.build(sim.Quirks(c.Quirks))
	if err != nil {
		return err
	}
	simulated, err := sim.NewLine(sim.Options{
		Latency: c.Latency, Baud: c.Baud, OneCaller: c.OneCaller, Faults: sim.Faults(c.Faults), Modem: c.Modem.build(),
	}, meters...)
	if err != nil {
		return err
	}
	printAddress := func(address string) {
		if c.Modem.Modem {
			address += " behind a modem"
		}
		fmt.Fprintf(term.out, "listening on %s with link addresses %d to %d\n", address, meters[0].Link, meters[len(meters)-1].Link)
	}
	if c.Serial != "" {
		return c.serveSerial(ctx, simulated, printAddress)
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", c.Listen)
	if err != nil {
		return fmt.Errorf("--listen: %w; give a free host:port, such as 127.0.0.1:4001", err)
	}
	printAddress(listener.Addr().String())
	return simulated.Serve(ctx, listener)
}

// checkDependentFlags refuses a flag that would do nothing without another.
func (c *simCommand) checkDependentFlags() error {
	switch m, q := c.Modem, c.Quirks; {
	case !m.Modem && (m.ModemFail != "" || m.ModemPIN != "" || m.ModemDialTime != 0 || len(m.ModemReject) > 0):
		return errors.New("the modem's options need --modem")
	case q.CutListsAfter == 0 && (q.CutCause != 0 || len(q.CutTypes) > 0):
		return errors.New("--quirk-cut-cause and --quirk-cut-types need --quirk-cut-lists-after")
	case q.UnstampedExtras && len(c.Meters.ExtraRecord) == 0:
		return errors.New("--quirk-unstamped-extras needs --extra-record")
	case q.LumpsHoles && len(c.Meters.Hole) == 0:
		return errors.New("--quirk-lumps-holes needs --hole")
	case c.Faults.StaleNoData == 0 && c.Faults.StaleNoDataTimes != 0:
		return errors.New("--fault-stale-no-data-times needs --fault-stale-no-data")
	}
	return nil
}

func (c *simCommand) serveSerial(ctx context.Context, simulated *sim.Line, printAddress func(string)) error {
	if !c.Modem.Modem && (c.Faults.Drop > 0 || c.Faults.DropAfter > 0) {
		return errors.New("a serial port has no call to drop; add --modem, or leave out --fault-drop and --fault-drop-after")
	}
	port, err := line.OpenSerial(c.Serial, cmp.Or(c.Baud, 9600), c.Format)
	if err != nil {
		return err
	}
	printAddress(c.Serial)
	if err := simulated.ServeConn(ctx, port); err != nil || ctx.Err() != nil {
		return err
	}
	return fmt.Errorf("%s has closed; check that it is still plugged in", c.Serial)
}

func (f simModemFlags) build() *modemsim.Modem {
	if !f.Modem {
		return nil
	}
	modem := &modemsim.Modem{
		ConnectWord: f.ModemConnectWord, DialDelay: f.ModemDialTime,
		Guard: f.ModemGuard, Reject: f.ModemReject, PIN: f.ModemPIN,
	}
	if f.ModemFail != "" {
		modem.Dial = func(context.Context, string) (io.ReadWriteCloser, error) { return nil, modemsim.Result(f.ModemFail) }
	}
	return modem
}
