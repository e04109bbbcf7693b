package sim_test

import (
	"bytes"
	"encoding/json"
	"os"
	"testing"

	"headend/internal/iec102/sim"
)

type recordedFrame struct{ Direction, Hex string }

func dialogue(t *testing.T, id string) []recordedFrame {
	data, err := os.ReadFile("../../../../shared/recordings/dialogues.json")
	if os.IsNotExist(err) {
		t.Skip("the recordings are not at ../shared/recordings")
	}
	var dialogues []struct {
		ID     string
		Frames []recordedFrame
	}
	if err := json.Unmarshal(must(data, err), &dialogues); err != nil {
		t.Fatal(err)
	}
	for _, d := range dialogues {
		if d.ID == id {
			return d.Frames
		}
	}
	t.Fatalf("no dialogue is called %s", id)
	return nil
}

// withoutValues blanks the amounts and the checksum in a frame of totals.
func withoutValues(data []byte) []byte {
	if len(data) < 20 || data[7] != 8 && data[7] != 11 {
		return data
	}
	for channel := range int(data[8]) {
		clear(data[14+6*channel:][:4])
	}
	data[len(data)-2] = 0
	return data
}

func (c *caller) expectRecorded(request []byte, reply recordedFrame) {
	c.Helper()
	if got, want := withoutValues(c.send(request)), withoutValues(unhex(reply.Hex)); !bytes.Equal(got, want) {
		c.Fatalf("% x\n was answered % x\n recorded     % x", request, got, want)
	}
}

func TestAnswersCIEMATsMasterAsItsMeterDid(t *testing.T) {
	frames := dialogue(t, "ciemat-login-and-absolute-profile")
	meter := sim.NewMeter(7000)
	meter.ReadKey = 7
	withCaller(t, lineOf(sim.Options{}, meter), func(c *caller) {
		for i := 0; i < len(frames); i += 2 {
			c.expectRecorded(unhex(frames[i].Hex), frames[i+1])
		}
	})
}

// Only the Actaris's side was logged. Its third and fourth frames answer a
// request, which the fourth echoes.
func TestAnswersAsTheActarisDid(t *testing.T) {
	for _, id := range []string{"actaris-refused-range", "actaris-profile-2017-03-28", "actaris-profile-2016-05"} {
		frames := dialogue(t, id)
		echo := unhex(frames[3].Hex)
		request := echo[7 : len(echo)-2]
		request[2] = 6
		withCaller(t, lineOf(sim.Options{}, quirky(sim.Quirks{ExcludeStart: true, PlainRefusals: true})), func(c *caller) {
			c.expectRecorded(c.next(0x03, unhex("b7 01 06 0100 00 01000000")), frames[0])
			c.expectRecorded(c.next(0x0b, nil), frames[1])
			c.expectRecorded(c.next(0x03, request), frames[2])
			for _, reply := range frames[3:] {
				c.expectRecorded(c.next(0x0b, nil), reply)
			}
			c.expect(c.next(0x0b, nil), noData)
		})
	}
}
