package iec102_test

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"net"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"headend/internal/iec102"
	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

const (
	testLink    = 1
	testKey     = 0x00BC614E
	testTimeout = 2 * time.Second
)

var madrid, canary = zone("Europe/Madrid"), zone("Atlantic/Canary")

func zone(name string) *time.Location { return metering.Meter{TimeZone: name}.Zone() }

func unhex(text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

func instant(text string) time.Time {
	t, err := time.Parse(time.RFC3339, text)
	if err != nil {
		panic(err)
	}
	return t
}

// meterSession is everything that the driver's sessions can do.
type meterSession interface {
	metering.Session
	metering.IdentityReader
	metering.ClockReader
	metering.ClockSetter
	metering.CurveReader
	metering.BillingReader
	metering.EventReader
	metering.InstantReader
	metering.ConfigurationReader
	metering.TariffReader
}

// burst is bytes that the line delivers after a wait. Bursts keep their order.
type burst struct {
	after  time.Duration
	data   []byte
	hangUp bool
}

func atOnce(chunks ...[]byte) (bursts []burst) {
	for _, chunk := range chunks {
		bursts = append(bursts, burst{data: chunk})
	}
	return bursts
}

// turn is one frame from the master, and the meter's reply to it.
type turn struct {
	request ft12.Frame
	reply   []byte
	repeat  bool
	// answer is the reply's ASDU, if it has one.
	answer asdu.ASDU
}

type handler func(request asdu.ASDU) []asdu.ASDU

// notReady, among a handler's answers, makes one poll find no data.
var notReady asdu.ASDU

// peer is a scripted meter with a strict link layer, behind a scripted line.
type peer struct {
	// serve answers by type. Opening and closing are confirmed, and the rest get cause 14.
	serve map[asdu.Type]handler
	// intercept may answer a frame in the meter's place, which then never sees it.
	intercept func(ft12.Frame) (bursts []burst, taken bool)
	line      func(turn) []burst
	zone      *time.Location
	address   string
	notes     json.RawMessage

	frames   []ft12.Frame
	requests []asdu.ASDU
	traffic  []metering.Traffic
	written  int

	queue []asdu.ASDU
	fcb   ft12.Control
	last  turn
}

func fixed(control ft12.Control) []byte {
	return ft12.Frame{Control: control, Address: testLink}.Bytes()
}

func framed(message asdu.ASDU) []byte {
	return ft12.Frame{Control: ft12.UserData, Address: testLink, ASDU: message.Bytes()}.Bytes()
}

func confirm(r asdu.ASDU) []asdu.ASDU { return []asdu.ASDU{r.Echo(asdu.CauseConfirmation, false)} }

func refuse(cause asdu.Cause) handler {
	return func(r asdu.ASDU) []asdu.ASDU { return []asdu.ASDU{r.Echo(cause, false)} }
}

func answer(body asdu.Body) handler {
	return func(r asdu.ASDU) []asdu.ASDU { return []asdu.ASDU{r.Answer(body)} }
}

// raw gives the answer to r whose body is written out in hex.
func raw(r asdu.ASDU, count int, body string) asdu.ASDU {
	message := r.Answer(nil)
	message.Count, message.Body = count, unhex(body)
	return message
}

func answerRaw(count int, body string) handler {
	return func(r asdu.ASDU) []asdu.ASDU { return []asdu.ASDU{raw(r, count, body)} }
}

func listOf(r asdu.ASDU, answers ...asdu.ASDU) []asdu.ASDU {
	return append(append(confirm(r), answers...), r.Echo(asdu.CauseTermination, false))
}

func (p *peer) take(frame ft12.Frame) turn {
	t := turn{request: frame, reply: fixed(ft12.Ack)}
	switch function := frame.Control.Function(); {
	case function == ft12.RequestStatus:
		t.reply = fixed(ft12.LinkStatus)
		return t
	case function == ft12.ResetLink:
		p.fcb, p.queue = 0, nil
	case frame.Control&ft12.FCB == p.fcb:
		p.last.repeat = true
		return p.last
	case function == ft12.SendData:
		request, _ := asdu.Parse(frame.ASDU)
		p.requests = append(p.requests, request)
		p.queue = append(p.queue, p.handlerOf(request.Type)(request)...)
	case len(p.queue) == 0 || p.queue[0].Type == notReady.Type:
		t.reply, p.queue = fixed(ft12.NoData), p.queue[min(1, len(p.queue)):]
	default:
		t.answer, t.reply, p.queue = p.queue[0], framed(p.queue[0]), p.queue[1:]
	}
	p.fcb, p.last = frame.Control&ft12.FCB, t
	return t
}

func (p *peer) handlerOf(kind asdu.Type) handler {
	switch {
	case p.serve[kind] != nil:
		return p.serve[kind]
	case kind == asdu.TypeOpenSession || kind == asdu.TypeCloseSession:
		return confirm
	}
	return refuse(asdu.CauseTypeUnavailable)
}

func (p *peer) respond(frame ft12.Frame) []burst {
	p.frames = append(p.frames, frame)
	if p.intercept != nil {
		if bursts, taken := p.intercept(frame); taken {
			return bursts
		}
	}
	t := p.take(frame)
	if p.line == nil {
		return atOnce(t.reply)
	}
	return p.line(t)
}

func (p *peer) listen(conn net.Conn, out chan<- []burst) {
	defer close(out)
	for {
		buffer := make([]byte, ft12.MaxSize)
		n, err := conn.Read(buffer)
		if err != nil {
			return
		}
		frame, _, _ := ft12.Parse(buffer[:n])
		out <- p.respond(frame)
	}
}

func (p *peer) talk(ctx context.Context, conn net.Conn, out <-chan []burst) {
	for bursts := range out {
		for _, b := range bursts {
			select {
			case <-time.After(b.after):
			case <-ctx.Done():
			}
			if b.hangUp {
				conn.Close()
			}
			n, _ := conn.Write(b.data)
			p.written += n
		}
	}
}

// dial opens the meter. It must be called in a synctest bubble, whose clock it sets to 2026.
func (p *peer) dial(ctx context.Context, t *testing.T) (meterSession, error) {
	t.Helper()
	time.Sleep(time.Until(instant("2026-12-01T12:00:00+01:00")))
	near, far := net.Pipe()
	t.Cleanup(func() { near.Close() })
	out := make(chan []burst, 1024)
	go p.listen(far, out)
	go p.talk(t.Context(), far, out)
	if p.address == "" {
		p.address = "tcp://127.0.0.1:4001"
	}
	address, _, err := metering.ParseLine(p.address)
	if err != nil {
		t.Fatal(err)
	}
	wire := metering.Wire{
		Conn: near, Address: address, Timeout: testTimeout, Retries: 2,
		Tap: func(traffic metering.Traffic) { p.traffic = append(p.traffic, traffic) },
	}
	session, err := iec102.Driver{}.Open(ctx, wire, metering.Target{Address: metering.Address{LinkAddress: testLink, PointAddress: 1}, Keys: metering.Keys{Read: testKey}, Zone: p.zone}, p.notes)
	if err != nil {
		return nil, err
	}
	return session.(meterSession), nil
}

// run opens the meter on a fake clock, and hands the session to test.
func (p *peer) run(t *testing.T, test func(*testing.T, meterSession)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		session, err := p.dial(t.Context(), t)
		if err != nil {
			t.Fatalf("open: %v", err)
		}
		test(t, session)
	})
}

// openError gives the error of an Open that must fail.
func (p *peer) openError(t *testing.T) (err error) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) { _, err = p.dial(t.Context(), t) })
	return err
}

func (p *peer) asked(kind asdu.Type) []asdu.ASDU {
	return slices.DeleteFunc(slices.Clone(p.requests), func(r asdu.ASDU) bool { return r.Type != kind })
}

func (p *peer) wantAsked(t *testing.T, want ...asdu.Type) {
	t.Helper()
	var got []asdu.Type
	for _, request := range p.requests {
		got = append(got, request.Type)
	}
	if !slices.Equal(got, want) {
		t.Errorf("the master asked %d, want %d", got, want)
	}
}

func wantError(t *testing.T, err error, code metering.Code, phrases ...string) {
	t.Helper()
	if metering.CodeOf(err) != code {
		t.Fatalf("got error %v (%s), want %s", err, metering.CodeOf(err), code)
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("%q does not say %q", err, phrase)
		}
	}
}

func wantJSON[T any](t *testing.T, got T, want string) {
	t.Helper()
	data, err := json.Marshal(got)
	if compact := strings.NewReplacer("\n", "", "\t", "").Replace(want); err != nil || string(data) != compact {
		t.Errorf("got  %s (%v)\nwant %s", data, err, compact)
	}
}
