package iec102_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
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

// numberedEvents gives answers of one event each, a second apart. A lost one leaves no gap to see.
func numberedEvents(r asdu.ASDU, count int) (answers []asdu.ASDU) {
	for i := range count {
		stamp := asdu.TimeOf(june.From.Add(time.Duration(i+1) * time.Second))
		answers = append(answers, r.Answer(&asdu.Events{{SPA: 3, Time: stamp}}))
	}
	return answers
}

func serveEvents(r asdu.ASDU) []asdu.ASDU { return listOf(r, numberedEvents(r, 12)...) }

func wantEvents(t *testing.T, events []metering.Event, err error) {
	t.Helper()
	if err != nil || len(events) != 12 {
		t.Fatalf("got %d events and error %v, want 12", len(events), err)
	}
	for i, event := range events {
		if event.Time.Second() != i+1 {
			t.Fatalf("event %d is stamped %s", i+1, event.Time)
		}
	}
}

func before(noise string) func(turn) []burst {
	return func(t turn) []burst { return atOnce(unhex(noise), t.reply) }
}

func atBaud(baud time.Duration, data []byte) (bursts []burst) {
	for chunk := range slices.Chunk(data, 3) {
		bursts = append(bursts, burst{after: time.Duration(len(chunk)) * 11 * time.Second / baud, data: chunk})
	}
	return bursts
}

func firstTry(fault func(turn) []burst) func(turn) []burst {
	return func(t turn) []burst {
		if t.repeat || t.answer.Type == 0 {
			return atOnce(t.reply)
		}
		return fault(t)
	}
}

func TestEveryLineFaultLeavesTheDataExact(t *testing.T) {
	for name, test := range map[string]struct {
		line func(turn) []burst
		// prompt faults must cost no repeat.
		prompt bool
	}{
		"stray FF":           {before("FF FF"), true},
		"Modbus packet":      {before("01 04 04 10 68 68 10 3A 16"), true},
		"stray E5":           {before("E5"), true},
		"long false start":   {before("68 FF FF 68"), true},
		"other link address": {before("10 09 02 00 0B 16"), true},
		"echo":               {func(t turn) []burst { return atOnce(t.request.Bytes(), t.reply) }, true},
		"trailing bytes":     {func(t turn) []burst { return atOnce(append(slices.Clone(t.reply), 0xFF, 0x68)) }, true},
		"300 baud":           {func(t turn) []burst { return atBaud(300, t.reply) }, true},
		"doubled":            {func(t turn) []burst { return atOnce(t.reply, t.reply) }, true},
		"doubled in one":     {func(t turn) []burst { return atOnce(bytes.Repeat(t.reply, 2)) }, true},
		"doubled at 1200":    {func(t turn) []burst { return atBaud(1200, bytes.Repeat(t.reply, 2)) }, true},
		"other point": {firstTry(func(t turn) []burst {
			t.answer.Point = 2
			return atOnce(framed(t.answer), t.reply)
		}), true},
		"plausible false start": {before("68 FF FF 68 08 01 00"), false},
		"lost":                  {firstTry(func(turn) []burst { return nil }), false},
		"late":                  {firstTry(func(t turn) []burst { return []burst{{after: 5 * time.Second, data: t.reply}} }), false},
		"cut short":             {firstTry(func(t turn) []burst { return atOnce(t.reply[:12]) }), false},
		"wrong length":          {firstTry(func(t turn) []burst { return atOnce(t.reply[:1], []byte{t.reply[1] + 1}, t.reply[2:]) }), false},
		"NACK inside damage":    {firstTry(func(t turn) []burst { return atOnce(t.reply[:13], fixed(ft12.NoData)) }), false},
		"E5 for a lost reply":   {firstTry(func(turn) []burst { return atOnce([]byte{0xE5}) }), false},
		"E5 for every ACK": {func(t turn) []burst {
			if slices.Equal(t.reply, fixed(ft12.Ack)) || slices.Equal(t.reply, fixed(ft12.NoData)) {
				return atOnce([]byte{0xE5})
			}
			return atOnce(t.reply)
		}, false},
	} {
		t.Run(name, func(t *testing.T) {
			p := curves{}.peer()
			p.line = test.line
			p.serve[102] = func(r asdu.ASDU) []asdu.ASDU { return slices.Insert(serveEvents(r), 4, notReady, notReady) }
			p.run(t, func(t *testing.T, s meterSession) {
				wantCurve(t, s, quarters, june, 96)
				events, err := s.ReadEvents(t.Context(), 52, june)
				wantEvents(t, events, err)
				wantError(t, s.Close(t.Context()), "")
				synctest.Wait()
				tapped := 0
				for _, traffic := range p.traffic {
					if traffic.Repeat && test.prompt {
						t.Fatalf("% X was repeated", traffic.Bytes)
					}
					if traffic.Direction != metering.Sent {
						tapped += len(traffic.Bytes)
					}
				}
				if tapped != p.written {
					t.Errorf("the tap saw %d bytes of %d", tapped, p.written)
				}
			})
		})
	}
}

func TestLostReplyIsRepeatedWithSameFCB(t *testing.T) {
	p := &peer{line: firstTry(func(turn) []burst { return nil })}
	p.run(t, func(*testing.T, meterSession) {})
	if got, want := p.controls(), []ft12.Control{0x49, 0x40, 0x73, 0x5B, 0x5B}; !slices.Equal(got, want) {
		t.Errorf("controls % X, want % X", got, want)
	}
}

func TestNoDataFlipsFCBAndPollsAgain(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{183: func(r asdu.ASDU) []asdu.ASDU { return append([]asdu.ASDU{notReady}, confirm(r)...) }}}
	p.run(t, func(*testing.T, meterSession) {})
	if got, want := p.controls(), []ft12.Control{0x49, 0x40, 0x73, 0x5B, 0x7B}; !slices.Equal(got, want) {
		t.Errorf("controls % X, want % X", got, want)
	}
}

func TestRubbishInTheHandshakeIsAskedPast(t *testing.T) {
	p := new(peer)
	p.intercept = func(ft12.Frame) ([]burst, bool) { return atOnce(unhex("68 0B 10 01 00")), len(p.frames) <= 2 }
	p.run(t, func(*testing.T, meterSession) {})
	p.wantAsked(t, 183)
}

func TestCopyOfAReplyDoesNotHideTheLossOfTheNext(t *testing.T) {
	for name, copied := range map[string][]asdu.ASDU{"data": nil, "no data": {notReady}} {
		t.Run(name, func(t *testing.T) {
			p := &peer{serve: map[asdu.Type]handler{102: func(r asdu.ASDU) []asdu.ASDU { return slices.Insert(serveEvents(r), 3, copied...) }}}
			// The reply before the third event is late, so it is sent twice; the third event is then lost.
			late, lost, copies := 8+len(copied), false, 0
			p.line = func(t turn) []burst {
				switch {
				case len(p.frames) == late:
					return []burst{{after: 3 * time.Second, data: t.reply}}
				case t.repeat && copies == 0:
					copies++
					return []burst{{after: 300 * time.Millisecond, data: t.reply}}
				case copies > 0 && !lost && t.answer.Type == asdu.TypeEvents:
					lost = true
					return nil
				}
				return atOnce(t.reply)
			}
			p.run(t, func(t *testing.T, s meterSession) {
				events, err := s.ReadEvents(t.Context(), 52, june)
				wantEvents(t, events, err)
			})
			if !lost {
				t.Error("the script lost nothing")
			}
		})
	}
}

func TestUnforeseenCopyOfNoDataDoesNotCostAClosureItsTariffPeriod(t *testing.T) {
	record := func(r asdu.ASDU, object string) asdu.ASDU {
		return raw(r, 1, object+strings.Repeat("00", 52)+"00 80 01 05 1A  00 80 01 06 1A")
	}
	serve := func(r asdu.ASDU) []asdu.ASDU {
		return listOf(r, record(r, "14"), notReady, record(r, "15"), record(r, "16"))
	}
	for kind, read := range map[asdu.Type]func(*testing.T, meterSession) ([]metering.Billing, error){
		133: func(t *testing.T, s meterSession) ([]metering.Billing, error) {
			return s.ReadRunningBilling(t.Context(), 1)
		},
		134: func(t *testing.T, s meterSession) ([]metering.Billing, error) {
			return s.ReadClosedBilling(t.Context(), 1, day("2026-05-31", madrid))
		},
	} {
		lost := false
		p := &peer{serve: map[asdu.Type]handler{kind: serve}, line: func(t turn) []burst {
			if !lost && t.answer.Type == kind.Answer() && t.answer.Body[0] == 0x15 {
				lost = true
				return atOnce(fixed(ft12.NoData))
			}
			return atOnce(t.reply)
		}}
		p.run(t, func(t *testing.T, s meterSession) {
			if billings, err := read(t, s); err != nil || len(billings) != 1 || len(billings[0].Periods) != 3 {
				t.Errorf("ASDU %d gave %+v, %v; want the total and two tariff periods", kind, billings, err)
			}
		})
		// The second reading is longer than the first, so a third must match it.
		p.wantAsked(t, 183, kind, kind, kind)
	}
}

func TestEarlierRequestsAnswersDoNotEndTheNext(t *testing.T) {
	p := curves{}.peer()
	serve := p.serve[190]
	var old []asdu.ASDU
	p.serve[190] = func(r asdu.ASDU) []asdu.ASDU {
		answers := serve(r)
		if old == nil {
			old = answers
			return answers
		}
		stale := []asdu.ASDU{old[1], old[len(old)-1], old[0].Echo(18, false)}
		return slices.Concat(stale, answers[:3], stale[1:], answers[3:])
	}
	p.run(t, func(t *testing.T, s meterSession) {
		wantCurve(t, s, quarters, june, 96)
		wantCurve(t, s, quarters, day("2026-06-02", madrid), 96)
	})
	p.wantAsked(t, 183, 190, 190)
}

func TestIdenticalFramesThatTheMeterMeansAreKept(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{102: func(r asdu.ASDU) []asdu.ASDU {
		return listOf(r, slices.Repeat(numberedEvents(r, 1), 3)...)
	}}}
	p.run(t, func(t *testing.T, s meterSession) {
		if events, err := s.ReadEvents(t.Context(), 52, june); err != nil || len(events) != 3 {
			t.Errorf("got %d events and error %v, want 3", len(events), err)
		}
	})
}

func randomLine(random *rand.Rand) func(turn) []burst {
	return func(t turn) []burst {
		var bursts []burst
		switch random.IntN(25) {
		case 0, 1:
			return nil
		case 2, 3:
			bursts = []burst{{data: t.reply}, {after: time.Duration(random.IntN(15)) * time.Millisecond, data: t.reply}}
		case 4, 5:
			bursts = []burst{{after: time.Duration(random.IntN(5000)) * time.Millisecond, data: t.reply}}
		case 6:
			damaged := slices.Clone(t.reply)
			damaged[random.IntN(len(damaged))] ^= 1 << random.IntN(8)
			bursts = atOnce(damaged)
		case 7:
			bursts = atOnce(unhex("68 FF FF 68")[:1+random.IntN(4)], t.reply)
		default:
			bursts = atOnce(t.reply)
		}
		bursts[0].after += 30 * time.Millisecond
		return bursts
	}
}

func TestRandomFaultsNeverLoseOrDoubleAnEvent(t *testing.T) {
	const seeds = 400
	succeeded := 0
	for seed := range uint64(seeds) {
		random := rand.New(rand.NewPCG(seed, 102))
		p := &peer{line: randomLine(random), serve: map[asdu.Type]handler{102: func(r asdu.ASDU) []asdu.ASDU {
			answers := serveEvents(r)
			for range 8 {
				answers = slices.Insert(answers, random.IntN(len(answers)), notReady)
			}
			return answers
		}}}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s, err := p.dial(t.Context(), t)
				for record := 52; record <= 53 && err == nil; record++ {
					var events []metering.Event
					if events, err = s.ReadEvents(t.Context(), record, june); err == nil {
						wantEvents(t, events, nil)
						succeeded++
					}
				}
			})
		})
	}
	if succeeded < seeds {
		t.Errorf("only %d of %d reads succeeded", succeeded, 2*seeds)
	}
}

func TestTraceHoldsNoKeyWhereverItIsCut(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{182: answer(&asdu.PointParameters{Key: testKey})}}
	p.line = func(t turn) []burst {
		echo := t.request.Bytes()
		if t.repeat || t.answer.Type == 0 {
			return atOnce(echo, echo[min(13, len(echo)-1):], t.reply)
		}
		return atOnce(t.reply[9:])
	}
	p.run(t, func(t *testing.T, s meterSession) {
		configuration, err := s.ReadConfiguration(t.Context())
		if err != nil || configuration.Point.Key != metering.MaskedKey {
			t.Errorf("got %+v, %v", configuration.Point, err)
		}
	})
	holding := 0
	for i, traffic := range p.traffic {
		entry := iec102.Driver{}.Explain(p.traffic[i:], madrid)[0]
		if bytes.Contains(traffic.Bytes, unhex("4E 61 BC")) {
			holding++
		}
		if all := entry.Hex + entry.Text; strings.Contains(all, "4E 61") || strings.Contains(all, "12345678") {
			t.Errorf("%s shows the key: %+v", traffic.Direction, entry)
		}
	}
	if holding < 7 {
		t.Errorf("only %d items held the key", holding)
	}
}
