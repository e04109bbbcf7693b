package sim_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
)

// Requests as ASDUs: type, count, cause, point, record, body.
const (
	readIdentity = "64 00 05 0100 00"
	readClock    = "67 00 05 0100 00"
	closeSession = "bb 00 06 0100 00"
	// Active import from 00:00 to 02:00 on 1 June 2026, in summer time.
	readTwoHours = "7b 01 06 0100 0b 01 01 008021061a 008221061a"
	// 10:25:00 on Monday 21 December 2026.
	setClock = "b5 01 06 0100 00 0000 190a350c1a"
)

// stamps gives the first two bytes of each period's tag: minute, and hour with SU.
func stamps(answers []string) (minutesAndHours []string) {
	for _, answer := range answers {
		if strings.HasPrefix(answer, "0b") {
			minutesAndHours = append(minutesAndHours, answer[len(answer)-14:][:5])
		}
	}
	return minutesAndHours
}

func TestUnchangedFCBGetsTheLastReplyAgain(t *testing.T) {
	withCaller(t, lineOf(sim.Options{}), func(c *caller) {
		c.login(1)
		c.expect(c.next(0x03, unhex(readTwoHours)), ack)
		c.send(c.next(0x0b, nil))
		poll := c.next(0x0b, nil)
		first := c.send(poll)
		c.expect(poll, first)
		c.expect(statusRequest, status)
		c.expect(frame(0x53|c.fcb, unhex(readClock)), first)
		if second := c.send(c.next(0x0b, nil)); second[7] != 11 || second[20] != first[20]+1 {
			c.Errorf("% x is not the hour after % x", second, first)
		}
	})
}

func TestFirstFrameAfterAResetNeedsFCBSet(t *testing.T) {
	withCaller(t, lineOf(sim.Options{}), func(c *caller) {
		c.login(1)
		c.expect(reset, ack)
		c.expect(frame(0x53, unhex(readClock)), ack)
		c.expect(frame(0x7b, nil), noData)
	})
}

func TestLoginIsTakenAfterAPollAndOverAnOpenSession(t *testing.T) {
	withCaller(t, lineOf(sim.Options{}), func(c *caller) {
		c.expect(reset, ack)
		c.expect(c.next(0x0b, nil), noData)
		c.login(1)
		c.fcb ^= 0x20
		c.login(2)
	})
}

func TestDamagedFramesAndOtherAddressesGetNoReply(t *testing.T) {
	withCaller(t, lineOf(sim.Options{}), func(c *caller) {
		c.expect(unhex("10 49 01 00 4b 16"), nil)
		c.expect(unhex("10 49 09 00 52 16"), nil)
		c.expect(ack, nil)
		c.expect(unhex("ff 68 40 40 68 73 10 49 01 00 4a 16"), status)
	})
}

func TestNothingIsGivenOutsideASession(t *testing.T) {
	withCaller(t, lineOf(sim.Options{}), func(c *caller) {
		c.refused(readIdentity, 0x4e)
		c.login(1)
		c.answers(readIdentity, "47 01 05 0100 00 24 53 81969800")
		c.answers(closeSession, "bb 00 07 0100 00")
		c.refused(readIdentity, 0x4e)
		c.login(1)
		c.refused("b7 01 06 0100 00 03000000", 0x47)
		c.refused(readIdentity, 0x4e)
	})
}

func TestSessionServesOnePointOfARecorder(t *testing.T) {
	second := sim.NewMeter(1)
	second.Point, second.ReadKey = 2, 9
	withCaller(t, lineOf(sim.Options{}, sim.NewMeter(1), second), func(c *caller) {
		c.login(1)
		c.refused("64 00 05 0200 00", 0x50)
		c.refused("b7 01 06 0300 00 01000000", 0x50)
		c.refused("b7 01 06 0200 00 01000000", 0x47)
		c.answers("b7 01 06 0200 00 09000000", "b7 01 07 0200")
		c.answers("b6 00 05 0200 00", "81 01 05 0200 00 0100 02 0200 09000000 3c")
	})
}

func TestEachBadRequestGetsItsCause(t *testing.T) {
	withCaller(t, lineOf(sim.Options{}), func(c *caller) {
		c.login(1)
		for request, cause := range map[string]byte{
			"73 00 05 0100 00": 14, // an unknown type
			"b4 00 06 0100 0b": 14, // a signature
			"67 00 06 0100 00": 14, // a read sent as a command
			setClock:           14, // with the read key
			"67 00 05 0100 0b": 15,
			"7b 01 06 0100 0d 01 01 008021061a 008221061a": 15, // curve 3 is not in use
			"66 00 06 0100 38 008021061a 008221061a":       15,
			"96 01 05 0100 8a c1":                          15, // latent contract II
			"85 00 06 0100 89":                             15, // a latent contract has no billing
			"7b 01 06 0100 0b 01 09 008021061a 008221061a": 17,
			"be 01 06 0100 0b 0c 008021061a 008221061a":    17,
			"a2 02 05 0100 00 c0 c0":                       17, // an object twice
			"96 02 05 0100 86 c1 c3":                       17, // a table in company
			"96 01 05 0100 86 c4":                          17, // an active contract's activation
			"96 01 05 0100 89 c5":                          17, // a latent contract's current period
			"99 01 05 0100 00 c2":                          17, // the write key, with the read key
			"7b 01 06 0100 0b 01 01 008021061b 008221061b": 18, // next year
			"66 00 06 0100 34 008021061b 008221061b":       13,
			"86 01 06 0100 86 008022061a 008223061a":       13,
			"96 01 05 0100 86 c0":                          13, // no special days
		} {
			c.refused(request, 0x40|cause)
		}
	})
}

func TestRepeatedHourIsToldApartByTheSummerBit(t *testing.T) {
	withCaller(t, lineOf(sim.Options{}), func(c *caller) {
		c.login(1)
		for request, want := range map[string][]string{
			"7b 01 06 0100 0b 01 01 0081f90a1a 0003f90a1a": {"00 81", "00 82", "00 02", "00 03"},
			"7b 01 06 0100 0b 01 01 0001fd031a 0084fd031a": {"00 01", "00 83", "00 84"},
		} {
			if got := stamps(c.ask(request)); !slices.Equal(got, want) {
				c.Errorf("%s gave %q, want %q", request, got, want)
			}
		}
	})
}

func TestQuirksMoveTheLimitsOfARange(t *testing.T) {
	const summerBitClear, repeatedHour = "7b 01 06 0100 0b 01 01 000001061a 000201061a", "7b 01 06 0100 0b 01 01 0082f90a1a 0002f90a1a"
	for _, test := range []struct {
		quirks        sim.Quirks
		request, want string
	}{
		{sim.Quirks{}, summerBitClear, "00 80,00 81,00 82"},
		{sim.Quirks{ExcludeStart: true}, readTwoHours, "00 81,00 82"},
		{sim.Quirks{ExcludeEnd: true}, readTwoHours, "00 80,00 81"},
		{sim.Quirks{SummerBit: sim.SummerBitTrusted}, summerBitClear, "00 81,00 82,00 83"},
		{sim.Quirks{}, repeatedHour, "00 82,00 02"},
		{sim.Quirks{SummerBit: sim.SummerBitFirst}, repeatedHour, "00 82"},
		{sim.Quirks{SummerBit: sim.SummerBitSecond}, repeatedHour, "00 02"},
		{sim.Quirks{InvalidStampEvery: 2}, readTwoHours, "80 80,00 81,80 82"},
		{sim.Quirks{ZeroStampEvery: 2}, readTwoHours, "00 00,00 81,00 00"},
	} {
		withCaller(t, lineOf(sim.Options{}, quirky(test.quirks)), func(c *caller) {
			c.login(1)
			if got := strings.Join(stamps(c.ask(test.request)), ","); got != test.want {
				c.Errorf("%+v gave %s, want %s", test.quirks, got, test.want)
			}
		})
	}
}

func TestQuirksChangeTheAnswer(t *testing.T) {
	const blocks, nextYear = "be 01 06 0100 0b 0a 008021061a 008221061a", "7b 01 06 0100 0b 01 01 008021061b 008221061b"
	for _, test := range []struct {
		quirks  sim.Quirks
		request string
		want    []string
	}{
		{sim.Quirks{}, blocks, []string{"be 01 07", "8c 03 05 0100 0b 0a", "be 01 0a"}},
		{sim.Quirks{NoBlocks: true}, blocks, []string{"be 01 4e"}},
		{sim.Quirks{OnlyObject9: true, PlainRefusals: true}, blocks, []string{"be 01 11"}},
		{sim.Quirks{AbsoluteOnlyDaily: true}, "7a" + readTwoHours[2:], []string{"7a 01 4f"}},
		{sim.Quirks{NoLatent: true}, "96 01 05 0100 89 c1", []string{"96 01 4f"}},
		{sim.Quirks{RefuseTypes: []uint8{100}}, readIdentity, []string{"64 00 4e"}},
		{sim.Quirks{RefuseObjects: []uint8{193}}, "a2 02 05 0100 00 c0 c1", []string{"a2 02 51"}},
		{sim.Quirks{EmptyCause: 13}, nextYear, []string{"7b 01 4d"}},
		{sim.Quirks{EmptyCause: 10}, nextYear, []string{"7b 01 07", "7b 01 0a"}},
		{sim.Quirks{ZeroWeekdays: true}, nextYear, []string{"7b 01 52 0100 0b 01 01 008001061b 008201061b"}},
		{sim.Quirks{}, readClock, []string{"48 01 05 0100 00 0078 160a350c1a"}},
		{sim.Quirks{InvalidClock: true}, readClock, []string{"48 01 05 0100 00 0078 960a350c1a"}},
		{sim.Quirks{FillerBits: true}, readClock, []string{"48 01 05 0100 00 0078 162af5fc1a"}},
		{sim.Quirks{BareClockEcho: true}, setClock, []string{"b5 00 07 0100 00"}},
	} {
		withCaller(t, lineOf(sim.Options{}, quirky(test.quirks)), func(c *caller) {
			c.login(2)
			c.answers(test.request, test.want...)
		})
	}
}

func TestSettingsHaveTheSpecifiedLayout(t *testing.T) {
	withCaller(t, lineOf(sim.Options{}), func(c *caller) {
		c.login(2)
		for request, want := range map[string]string{
			"b9 00 05 0100 00":             "83 01 05 0100 00 0002fd031a 0083f90a1a",
			"99 04 05 0100 00 c0 c1 c2 c3": "9a 04 05 0100 00 c0 0100 c1 0100 c2 02000000 c3 01000000",
			"9c 03 05 0100 00 c3 c4 c5":    "9d 03 05 0100 00 c3 0101 c4 010101 c5 3c0f",
			"9f 00 05 0100 00":             "a0 05 05 0100 00 01010500 02030a00 03050000 04060106 05ff0000",
			"96 02 05 0100 86 c3 c5":       "97 02 05 0100 86 c3 01 c5 010202 160a350c1a",
			"96 02 05 0100 89 c3 c4":       "97 02 05 0100 89 c3 ff c4 0000e10128",
			"96 01 05 0100 88 c1":          "97 01 05 0100 88 c1 02 02 01 0000a1016311 01 222222222212111111112122",
			"96 01 05 0100 87 c0":          "97 01 05 0100 87 c0 02 0000189c0001 00001f9c0001 01 333333332222223333333333",
			"93 00 05 0100 86":             "94 09 05 0100 86 0000019100 0000069100 0000019500",
		} {
			c.answers(request, want)
		}
	})
}

func TestSettingTheClockLogsBothTimesAndMarksTheInterval(t *testing.T) {
	now := today
	line := lineOf(sim.Options{Now: func() time.Time { return now }})
	withCaller(t, line, func(c *caller) {
		c.login(2)
		c.refused("b5 01 06 0100 00 0000 190a200c1a", 0x47)
		c.answers(setClock, "b5 01 07 0100 00 0000 190a350c1a")
		c.answers(readClock, "48 01 05 0100 00 0000 190a350c1a")
		c.answers("66 00 06 0100 35 140a350c1a 1e0a350c1a", "66 00 07", "01 02 05 0100 35 0713 0078160a350c1a 0717 0000190a350c1a", "66 00 0a")
	})
	now = today.Add(30 * time.Minute)
	var qualities []metering.Quality
	for _, interval := range line.Intervals(1, 1, quarters, metering.Range{From: today.Add(-15 * time.Minute), To: now}) {
		value, _ := interval.Get(metering.ActiveImport)
		qualities = append(qualities, value.Quality)
	}
	if !slices.Equal(qualities, []metering.Quality{0, 0x40, 0}) {
		t.Errorf("qualities %x, want CA on the interval to 10:30 alone", qualities)
	}
}

func TestIdleSessionTimesOut(t *testing.T) {
	withCaller(t, lineOf(sim.Options{Now: time.Now}, quirky(sim.Quirks{SessionTimeout: time.Minute})), func(c *caller) {
		c.login(1)
		time.Sleep(50 * time.Second)
		c.answers(readIdentity, "47")
		time.Sleep(61 * time.Second)
		c.refused(readIdentity, 0x4e)
	})
}

func TestEndlessListNeverTerminates(t *testing.T) {
	withCaller(t, lineOf(sim.Options{}, quirky(sim.Quirks{EndlessLists: true})), func(c *caller) {
		c.login(1)
		if got := len(stamps(c.ask(readTwoHours))); got != 199 {
			c.Errorf("%d periods in 200 answers", got)
		}
	})
}

func FuzzAnyRequestGetsSoundFrames(f *testing.F) {
	for _, seed := range []string{
		readTwoHours, setClock, "a2 03 05 0100 00 c0 c1 c2", "96 01 05 0100 86 c1", "85 00 06 0100 87", "66 00 06 0100 34 0000010163 00001f0c62",
		"86 01 06 0100 86 0000010163 0000010262", "bd 01 06 0100 15 09 3b171e0c62 3b171f0c62", "b5 01 06 0100 00 0000 0000010163",
	} {
		f.Add(unhex(seed))
	}
	f.Fuzz(func(t *testing.T, message []byte) {
		withCaller(t, lineOf(sim.Options{}), func(c *caller) {
			c.login(2)
			for _, request := range [][]byte{append([]byte{}, message[:min(len(message), 252)]...), unhex("85 00 06 0100 86"), unhex("a2 01 05 0100 00 c1")} {
				c.send(c.next(0x03, request))
				for range 3 {
					if reply := c.send(c.next(0x0b, nil)); !bytes.Equal(reply, noData) && (len(reply) < 15 || !bytes.Equal(reply, frame(0x08, reply[7:len(reply)-2]))) {
						c.Fatalf("% x is no sound frame", reply)
					}
				}
			}
		})
	})
}
