package iec102_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"headend/internal/iec102"
	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

var identity = answerRaw(1, "24 42 39 30 00 00")

func (p *peer) controls() (controls []ft12.Control) {
	for _, frame := range p.frames {
		controls = append(controls, frame.Control)
	}
	return controls
}

func TestSessionIsStatusResetLoginAndLogoutWithOneAlternatingFCB(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{100: identity}}
	p.run(t, func(t *testing.T, s meterSession) {
		began := time.Now()
		id, err := s.ReadIdentity(t.Context())
		if err := errors.Join(err, s.Close(t.Context())); err != nil {
			t.Fatal(err)
		}
		wantJSON(t, id, `{"serial":"12345","manufacturer":66,"edition":"2002-04"}`)
		if took := time.Since(began); took != 0 {
			t.Errorf("the master slept for %s", took)
		}
	})
	if got, want := p.controls(), []ft12.Control{0x49, 0x40, 0x73, 0x5B, 0x73, 0x5B, 0x73, 0x5B}; !slices.Equal(got, want) {
		t.Errorf("controls % X, want % X", got, want)
	}
	p.wantAsked(t, 183, 100, 187)
}

func TestPrototypeHasEveryAbility(t *testing.T) {
	s, ok := iec102.Driver{}.Prototype().(meterSession)
	if !ok || !slices.Equal(s.CurvePeriods(), []metering.Period{60, 15}) || len(s.EventRecords()) != 10 {
		t.Errorf("the prototype is %v", s)
	}
}

func TestWrongKeyIsSentOnce(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{183: func(r asdu.ASDU) []asdu.ASDU { return []asdu.ASDU{r.Echo(7, true)} }}}
	wantError(t, p.openError(t), metering.CodeWrongKey, "check the key")
	p.wantAsked(t, 183)
}

func TestUnknownPointIsRefusedWithAdvice(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{183: refuse(16)}}
	wantError(t, p.openError(t), metering.CodeRefused, "check the point address")
}

func TestSilenceSaysWhatWasHeardAndWhatToCheck(t *testing.T) {
	silent := func(turn) []burst { return nil }
	for name, test := range map[string]struct {
		peer peer
		want string
	}{
		"gateway": {peer{line: silent}, "no answer from link address 1 on tcp://127.0.0.1:4001 after 3 tries of 2s; " +
			"the gateway accepted the connection, so check the link address and the port's speed and format"},
		"serial":  {peer{line: silent, address: "serial:///dev/ttyUSB0"}, "optical probe"},
		"modem":   {peer{line: silent, address: "modem://gsm/600000000"}, "the modem answered the call"},
		"echo":    {peer{line: func(t turn) []burst { return atOnce(t.request.Bytes()) }}, "echo"},
		"noise":   {peer{line: func(turn) []burst { return atOnce(unhex("FD FF EF")) }}, "9 bytes of noise"},
		"foreign": {peer{line: func(turn) []burst { return atOnce(unhex("10 0B 07 00 12 16")) }}, "link address 7 was heard"},
	} {
		t.Run(name, func(t *testing.T) { wantError(t, test.peer.openError(t), metering.CodeNoAnswer, test.want) })
	}
}

func TestUnansweredLoginRestartsTheLinkWithTheSecondStatus(t *testing.T) {
	p := new(peer)
	confirmed := false
	p.intercept = func(frame ft12.Frame) ([]burst, bool) {
		n := len(p.frames)
		confirmed = confirmed || n > 1 && frame.Control == 0x49 && p.frames[n-2].Control == 0x40
		return nil, frame.ASDU != nil && !confirmed
	}
	p.run(t, func(*testing.T, meterSession) {})
	if got, want := p.controls(), []ft12.Control{0x49, 0x40, 0x73, 0x73, 0x73, 0x49, 0x40, 0x49, 0x73, 0x5B}; !slices.Equal(got, want) {
		t.Errorf("controls % X, want % X", got, want)
	}
}

func TestFrameNotAcceptedRestartsTheLinkAndTheRead(t *testing.T) {
	p := curves{}.peer()
	p.intercept = func(ft12.Frame) ([]burst, bool) { return atOnce(fixed(ft12.NotAccepted)), len(p.frames) == 10 }
	p.run(t, func(t *testing.T, s meterSession) { wantCurve(t, s, quarters, june, 96) })
	p.wantAsked(t, 183, 190, 183, 190)
}

func TestCloseThatIsNotAcceptedIsSentAgainWithoutReopening(t *testing.T) {
	p := new(peer)
	p.intercept = func(ft12.Frame) ([]burst, bool) { return atOnce(fixed(ft12.NotAccepted)), len(p.frames) == 5 }
	p.run(t, func(t *testing.T, s meterSession) { wantError(t, s.Close(t.Context()), "") })
	p.wantAsked(t, 183, 187)
}

func TestMeterThatAcceptsNothingIsNoAnswer(t *testing.T) {
	p := &peer{intercept: func(frame ft12.Frame) ([]burst, bool) { return atOnce(fixed(ft12.NotAccepted)), frame.ASDU != nil }}
	wantError(t, p.openError(t), metering.CodeNoAnswer, "did not accept")
}

func TestCause14ReopensOnceOnlyIfTheSessionMayHaveEnded(t *testing.T) {
	for name, test := range map[string]struct {
		idle   time.Duration
		script []handler
		code   metering.Code
		asked  []asdu.Type
	}{
		"fresh session":     {0, []handler{refuse(14)}, metering.CodeUnsupported, []asdu.Type{183, 100}},
		"timed out":         {time.Minute, []handler{refuse(14), identity}, "", []asdu.Type{183, 100, 183, 100}},
		"idle, unsupported": {time.Minute, []handler{refuse(14), refuse(14)}, metering.CodeUnsupported, []asdu.Type{183, 100, 183, 100}},
		"worked before":     {0, []handler{identity, refuse(14), identity}, "", []asdu.Type{183, 100, 100, 183, 100}},
	} {
		t.Run(name, func(t *testing.T) {
			script := test.script
			p := &peer{serve: map[asdu.Type]handler{100: func(r asdu.ASDU) []asdu.ASDU {
				next := script[0]
				script = script[1:]
				return next(r)
			}}}
			p.run(t, func(t *testing.T, s meterSession) {
				time.Sleep(test.idle)
				var err error
				for len(script) > 0 {
					_, err = s.ReadIdentity(t.Context())
				}
				wantError(t, err, test.code)
			})
			p.wantAsked(t, test.asked...)
		})
	}
}

func TestContextEndsAWaitAtOnce(t *testing.T) {
	for name, test := range map[string]struct {
		limit time.Duration
		busy  bool
		coded bool
	}{
		"within the first timeout": {limit: time.Second},
		"after a whole timeout":    {limit: 3 * time.Second, coded: true},
		"on a busy meter":          {limit: 10 * time.Second, busy: true, coded: true},
	} {
		t.Run(name, func(t *testing.T) {
			p := &peer{serve: map[asdu.Type]handler{100: func(asdu.ASDU) []asdu.ASDU { return nil }}}
			p.intercept = func(ft12.Frame) ([]burst, bool) { return nil, len(p.frames) > 4 && !test.busy }
			p.run(t, func(t *testing.T, s meterSession) {
				ctx, cancel := context.WithCancel(t.Context())
				time.AfterFunc(test.limit, cancel)
				began := time.Now()
				_, err := s.ReadIdentity(ctx)
				coded := metering.CodeOf(err) == metering.CodeNoAnswer
				if !errors.Is(err, context.Canceled) || coded != test.coded || time.Since(began) != test.limit {
					t.Errorf("after %s got %v (%s)", time.Since(began), err, metering.CodeOf(err))
				}
			})
		})
	}
}

func TestMeterThatTalksForEverDoesNotExtendTheWait(t *testing.T) {
	for name, test := range map[string]struct {
		babble string
		limit  time.Duration
	}{
		"noise":          {"FF FE", 3 * testTimeout},
		"foreign frames": {"10 0B 07 00 12 16", 3 * testTimeout},
		"wrong replies":  {"10 00 01 00 01 16", 4 * testTimeout},
		"false starts":   {"68 FF FF 68 08 01 00", 6 * testTimeout},
	} {
		t.Run(name, func(t *testing.T) {
			p := &peer{line: func(turn) []burst {
				return slices.Repeat([]burst{{after: 50 * time.Millisecond, data: unhex(test.babble)}}, 1000)
			}}
			synctest.Test(t, func(t *testing.T) {
				_, err := p.dial(t.Context(), t)
				wantError(t, err, metering.CodeNoAnswer)
				if took := time.Since(p.traffic[0].At); took > test.limit {
					t.Errorf("gave up after %s, want %s at most", took, test.limit)
				}
			})
		})
	}
}

func TestEndlessNoDataEndsAtALimitThatOnlyDataResets(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{102: func(r asdu.ASDU) []asdu.ASDU {
		slow := slices.Repeat([]asdu.ASDU{notReady}, 25) // about 20 s
		return slices.Concat(slow, confirm(r), slow, numberedEvents(r, 1))
	}}}
	p.run(t, func(t *testing.T, s meterSession) {
		began := time.Now()
		events, err := s.ReadEvents(t.Context(), 52, june)
		wantError(t, err, metering.CodeNoAnswer, "answered every poll")
		if took := time.Since(began); events != nil || took < 65*time.Second || took > 75*time.Second || len(p.frames) > 100 {
			t.Errorf("%d events after %s and %d frames", len(events), took, len(p.frames))
		}
	})
}

func TestEndlessListIsBadData(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{102: func(r asdu.ASDU) []asdu.ASDU { return listOf(r, numberedEvents(r, 5000)...) }}}
	p.run(t, func(t *testing.T, s meterSession) {
		_, err := s.ReadEvents(t.Context(), 52, june)
		wantError(t, err, metering.CodeBadData, "does not end")
	})
}

func TestDriftIsTakenFromTheMiddleOfTheExchange(t *testing.T) {
	p := &peer{
		line: func(t turn) []burst { return []burst{{after: time.Second, data: t.reply}} },
		serve: map[asdu.Type]handler{103: func(r asdu.ASDU) []asdu.ASDU {
			return answer(&asdu.Clock{Time: asdu.TimeOf(time.Now().Add(91 * time.Second).In(madrid))})(r)
		}},
	}
	p.run(t, func(t *testing.T, s meterSession) {
		clock, err := s.ReadClock(t.Context())
		wantError(t, err, "")
		wantJSON(t, clock, `{"time":"2026-12-01T12:01:35+01:00","time_invalid":false,"drift_seconds":90,"uncertainty_seconds":1}`)
	})
}

func TestEmptyClockHasNoTimeAndNoDrift(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{103: answerRaw(1, "00 00 00 00 00 00 00")}}
	p.run(t, func(t *testing.T, s meterSession) {
		clock, err := s.ReadClock(t.Context())
		wantError(t, err, "")
		wantJSON(t, clock, `{"time_invalid":true,"uncertainty_seconds":0}`)
	})
}

func TestSetClockSendsAFreshTimeInEachTryAndTakesAnEmptyConfirmation(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{181: func(r asdu.ASDU) []asdu.ASDU {
		r.Body = nil
		return confirm(r)
	}}}
	p.intercept = func(ft12.Frame) ([]burst, bool) { return nil, len(p.frames) == 5 }
	p.run(t, func(t *testing.T, s meterSession) { wantError(t, s.SetClock(t.Context()), "") })
	// Tuesday 2026-12-01 12:00:02, one timeout after the first try.
	if got, want := p.asked(181)[0].Bytes(), unhex("B5 01 06 01 00 00 00 08 00 0C 41 0C 1A"); !slices.Equal(got, want) {
		t.Errorf("sent % X, want % X", got, want)
	}
}

func TestCause14OnSetClockIsRefused(t *testing.T) {
	new(peer).run(t, func(t *testing.T, s meterSession) {
		wantError(t, s.SetClock(t.Context()), metering.CodeRefused, "not allowed with this key")
	})
}
