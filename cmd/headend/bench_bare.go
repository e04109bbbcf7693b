package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"time"

	"golang.org/x/sync/errgroup"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

// benchBareCommand measures the least CPU that a backfill could take. On each line it sends the frames that a node
// would, and decodes only enough of each reply to go on.
type benchBareCommand struct {
	From      metering.Date `arg:""`
	Days      int           `arg:""`
	Addresses []string      `arg:""`
}

func (c *benchBareCommand) requests() []asdu.ASDU {
	zone := metering.MustZone(metering.DefaultZone)
	requests := []asdu.ASDU{
		asdu.Request(asdu.TypeOpenSession, 1, asdu.RecordNone, &asdu.Login{Key: 1}),
		asdu.Request(asdu.TypeReadIdentity, 1, asdu.RecordNone, nil),
	}
	for n := range c.Days {
		day := c.From.AddDays(n).Range(zone)
		span := asdu.Range{From: asdu.TimeOf(day.From), To: asdu.TimeOf(day.To.Add(time.Minute))}
		requests = append(requests, asdu.Request(asdu.TypeReadIncrementBlocks, 1, asdu.RecordCurve2, &asdu.BlocksRange{
			Block: asdu.BlockEnergy, Range: span,
		}))
	}
	return append(requests, asdu.Request(asdu.TypeCloseSession, 1, asdu.RecordNone, nil))
}

func (c *benchBareCommand) Run(ctx context.Context, term console) error {
	ctx, requests := withParent(ctx, term), c.requests()
	var calls errgroup.Group
	for _, address := range c.Addresses {
		calls.Go(func() error {
			conn, err := (&net.Dialer{}).DialContext(ctx, "tcp", address)
			if err != nil {
				return err
			}
			defer conn.Close()
			defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
			return (&bareCall{conn: conn}).run(requests)
		})
	}
	if err := calls.Wait(); err != nil {
		return err
	}
	_, err := fmt.Fprintln(term.out, "done")
	return err
}

type bareCall struct {
	conn    net.Conn
	fcb     ft12.Control
	in, out [ft12.MaxSize]byte
}

func (c *bareCall) run(requests []asdu.ASDU) error {
	for _, function := range []ft12.Control{ft12.RequestStatus, ft12.ResetLink} {
		if err := c.exchange(function, nil); err != nil {
			return err
		}
	}
	for _, request := range requests {
		if err := c.exchange(c.withNextFCB(ft12.SendData), request.Bytes()); err != nil {
			return err
		}
		for more := true; more; {
			if err := c.exchange(c.withNextFCB(ft12.PollClass2), nil); err != nil {
				return err
			}
			answer, _ := asdu.Parse(c.in[ft12.ASDUOffset:])
			if c.in[0] != ft12.StartVariable || answer.Negative || answer.Cause > asdu.CauseTermination {
				return fmt.Errorf("the simulator did not answer ASDU %d", request.Type)
			}
			more = request.Type.Pattern() == asdu.PatternList && answer.Cause != asdu.CauseTermination
		}
	}
	return nil
}

// withNextFCB toggles the frame count bit, and adds it to a function code.
func (c *bareCall) withNextFCB(function ft12.Control) ft12.Control {
	c.fcb ^= ft12.FCB
	return function | ft12.FCV | c.fcb
}

func (c *bareCall) exchange(control ft12.Control, request []byte) error {
	if _, err := c.conn.Write(ft12.Frame{Control: control, Address: 1, ASDU: request}.Append(c.out[:0])); err != nil {
		return err
	}
	n, err := io.ReadAtLeast(c.conn, c.in[:], ft12.FixedSize)
	if size := int(c.in[1]) + ft12.FixedSize; err == nil && c.in[0] == ft12.StartVariable && n < size {
		_, err = io.ReadFull(c.conn, c.in[n:size])
	}
	return err
}
