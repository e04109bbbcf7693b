package iec102_test

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/explain"
	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

type recordedFrame struct {
	ID          string          `json:"id"`
	FrameID     string          `json:"frame_id"`
	Direction   string          `json:"direction"`
	Hex         string          `json:"hex"`
	LinkAddress *uint16         `json:"link_address"`
	Type        *asdu.Type      `json:"type"`
	Cause       *asdu.Cause     `json:"cause"`
	Negative    bool            `json:"negative"`
	Point       *uint16         `json:"point"`
	Record      *asdu.Record    `json:"record"`
	Expect      json.RawMessage `json:"expect"`
}

type recordedDialogue struct {
	ID     string          `json:"id"`
	Frames []recordedFrame `json:"frames"`
}

func recordings[T any](t *testing.T, name string) (entries []T) {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("../../../shared/recordings", name))
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("../shared/recordings is absent")
	}
	if err := errors.Join(err, json.Unmarshal(data, &entries)); err != nil || len(entries) == 0 {
		t.Fatalf("%s has %d entries: %v", name, len(entries), err)
	}
	return entries
}

func dialogue(t *testing.T, id string) []recordedFrame {
	t.Helper()
	dialogues := recordings[recordedDialogue](t, "dialogues.json")
	return dialogues[slices.IndexFunc(dialogues, func(d recordedDialogue) bool { return d.ID == id })].Frames
}

func differs[T comparable](want *T, got T) bool { return want != nil && *want != got }

func checkRecorded(t *testing.T, entry recordedFrame) {
	t.Helper()
	data := unhex(entry.Hex)
	frame, size, err := ft12.Parse(data)
	if err != nil || size != len(data) {
		t.Fatalf("parsed %d bytes of %d: %v", size, len(data), err)
	}
	message, _ := asdu.Parse(frame.ASDU)
	if frame.Control.Has(ft12.PRM) != (entry.Direction == "to_meter") || differs(entry.LinkAddress, frame.Address) ||
		differs(entry.Type, message.Type) || differs(entry.Cause, message.Cause) || entry.Negative != message.Negative ||
		differs(entry.Point, message.Point) || differs(entry.Record, message.Record) {
		t.Errorf("the header is %+v %+v", frame, message.Header)
	}
	body, err := message.Decode()
	if err != nil {
		t.Fatal(err)
	}
	got, want := describe(frame, message, body), flatten(t, entry.Expect)
	for key, value := range want {
		if got[key] != value {
			t.Errorf("%s is %q, want %q", key, got[key], value)
		}
	}
	if frame.ASDU != nil {
		frame.ASDU = asdu.New(message.Header, body).Bytes()
		if frame.Control.Has(ft12.PRM) {
			frame.ASDU = asdu.Request(message.Type, message.Point, message.Record, body).Bytes()
		}
	}
	if diff := cmp.Diff(data, frame.Bytes()); diff != "" {
		t.Errorf("encoding differs (-recorded +ours):\n%s", diff)
	}
	if frames := explain.Log(entry.Hex, madrid); len(frames) != 1 || !frames[0].Valid {
		t.Errorf("decode gives %v", frames)
	}
}

func TestRecordedFramesDecodeToTheirExpectAndEncodeBack(t *testing.T) {
	byID := map[string]recordedFrame{}
	for _, entry := range recordings[recordedFrame](t, "frames.json") {
		byID[entry.ID] = entry
		t.Run(entry.ID, func(t *testing.T) { checkRecorded(t, entry) })
	}
	for _, d := range recordings[recordedDialogue](t, "dialogues.json") {
		t.Run(d.ID, func(t *testing.T) {
			for _, entry := range d.Frames {
				if entry.FrameID != "" {
					entry.Expect = byID[entry.FrameID].Expect
				}
				checkRecorded(t, entry)
			}
		})
	}
}

func TestRecordedNoiseYieldsNoFrame(t *testing.T) {
	for _, entry := range recordings[recordedFrame](t, "noise.json") {
		if want := flatten(t, entry.Expect); len(want) != 1 || want["valid_frames"] != "0" {
			t.Errorf("%s expects %v", entry.ID, want)
		}
		if tokens := ft12.Split(unhex(entry.Hex)); len(tokens) != 1 || !tokens[0].Noise {
			t.Errorf("%s gives %v", entry.ID, tokens)
		}
		p := &peer{line: before(entry.Hex)}
		p.run(t, func(*testing.T, meterSession) {})
		p.wantAsked(t, 183)
	}
}

// replay answers with what the meter of a dialogue sent after its login, byte for byte.
func replay(frames []recordedFrame) handler {
	return func(asdu.ASDU) (answers []asdu.ASDU) {
		for _, entry := range frames[3:] {
			frame, _, _ := ft12.Parse(unhex(entry.Hex))
			message, _ := asdu.Parse(frame.ASDU)
			answers = append(answers, message)
		}
		return answers
	}
}

func TestRecordedActarisMonthGivesIts744Hours(t *testing.T) {
	frames, known := dialogue(t, "actaris-profile-2016-05"), recordings[recordedFrame](t, "frames.json")
	p := &peer{serve: map[asdu.Type]handler{123: replay(frames)}}
	p.run(t, func(t *testing.T, s meterSession) {
		data, err := s.ReadCurve(t.Context(), hours, metering.Range{From: day("2016-05-01", madrid).From, To: day("2016-05-31", madrid).To})
		if err != nil || len(data.Intervals) != 744 {
			t.Fatalf("got %d hours and error %v", len(data.Intervals), err)
		}
		for i, interval := range data.Intervals {
			entry := frames[4+i]
			if entry.FrameID != "" {
				entry = known[slices.IndexFunc(known, func(f recordedFrame) bool { return f.ID == entry.FrameID })]
			}
			want := flatten(t, entry.Expect)
			amounts := `{"active_import":` + want["totals.0.value"] + `}`
			wantJSON(t, interval, `{"end":"`+want["time"]+`","values":`+amounts+`,"measures":`+amounts+`,"quality":{"active_import":0}}`)
		}
	})
	p.wantAsked(t, 183, 190, 190, 123)
}

func TestRecordedRefusalWithAnImpossibleDateIsAnEmptyRange(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{123: replay(dialogue(t, "actaris-refused-range"))}}
	p.run(t, func(t *testing.T, s meterSession) {
		began := time.Now()
		wantCurve(t, s, hours, day("2017-03-01", madrid), 0)
		if took := time.Since(began); took != 0 {
			t.Errorf("waited %s for more", took)
		}
	})
}
