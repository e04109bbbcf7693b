// Package explain puts frames into words and typed fields, for traces and for
// `headend decode`. Keys are masked in everything that it gives.
//
// The JSON tags are the output of `headend decode --json`, so a field may be
// added but never renamed.
package explain

import (
	"errors"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
)

// Frame explains one frame, or a run of bytes that made none.
type Frame struct {
	// Line is where it starts in a log of several lines.
	Line  int    `json:"line,omitempty"`
	Hex   string `json:"hex"`
	Valid bool   `json:"valid"`
	// Kind is "fixed", "variable", "single" (E5), "filler" (FF between frames) or "invalid".
	Kind string `json:"kind"`
	*Link
	*Message
	Error *Fault `json:"error,omitempty"`
}

// Fault says what is wrong, and at which byte of Hex, counted from 0.
type Fault struct {
	Byte    int    `json:"byte"`
	Message string `json:"message"`
}

// Link holds a frame's link fields. A master's has FCB and FCV, a meter's ACD and DFC.
type Link struct {
	// Direction is "to_meter" or "from_meter".
	Direction    string `json:"direction"`
	LinkAddress  uint16 `json:"link_address"`
	Control      uint8  `json:"control"`
	Function     int    `json:"function"`
	FunctionName string `json:"function_name"`
	FCB          *int   `json:"fcb,omitempty"`
	FCV          *int   `json:"fcv,omitempty"`
	ACD          *int   `json:"acd,omitempty"`
	DFC          *int   `json:"dfc,omitempty"`
}

// Message holds an ASDU's header and its content.
type Message struct {
	Type        asdu.Type   `json:"type"`
	TypeName    string      `json:"type_name"`
	ObjectCount int         `json:"object_count"`
	Cause       asdu.Cause  `json:"cause"`
	CauseName   string      `json:"cause_name"`
	Negative    bool        `json:"negative"`
	Test        bool        `json:"test"`
	Point       uint16      `json:"point_address"`
	Record      asdu.Record `json:"record"`
	RecordName  string      `json:"record_name"`
	Content
}

func singleAck() Frame { return Frame{Hex: "E5", Valid: true, Kind: "single"} }

// frameOf explains a token that is a frame.
func frameOf(token ft12.Token, zone *time.Location) Frame {
	frame := Frame{Hex: hexOf(token.Bytes, keyMask(token)), Valid: true, Kind: "fixed", Link: linkOf(token.Frame)}
	if token.Frame.ASDU == nil {
		return frame
	}
	frame.Kind = "variable"
	message, err := asdu.Parse(token.Frame.ASDU)
	if err == nil {
		frame.Message = &Message{
			Type: message.Type, TypeName: string(message.Type.Meaning()), ObjectCount: message.Count,
			Cause: message.Cause, CauseName: string(message.Cause.Meaning()), Negative: message.Negative, Test: message.Test,
			Point: message.Point, Record: message.Record, RecordName: string(message.Record.Meaning()),
		}
		frame.Content, err = contentOf(message, zone)
	}
	if err != nil {
		frame.Valid, frame.Error = false, &Fault{Byte: ft12.ASDUOffset + asdu.HeaderSize, Message: err.Error()}
	}
	if fault, ok := errors.AsType[*asdu.Error](err); ok {
		frame.Error = &Fault{Byte: ft12.ASDUOffset + fault.Offset, Message: fault.Reason.String()}
	}
	return frame
}

func linkOf(frame ft12.Frame) *Link {
	control := frame.Control
	bit := func(flag ft12.Control) *int {
		if control.Has(flag) {
			return new(1)
		}
		return new(0)
	}
	link := &Link{LinkAddress: frame.Address, Control: uint8(control), Function: control.Code(), FunctionName: control.Meaning()}
	if control.Has(ft12.PRM) {
		link.Direction, link.FCB, link.FCV = "to_meter", bit(ft12.FCB), bit(ft12.FCV)
	} else {
		link.Direction, link.ACD, link.DFC = "from_meter", bit(ft12.ACD), bit(ft12.DFC)
	}
	return link
}

// damageOf explains bytes that are no frame.
func damageOf(data []byte) Frame {
	shown := harmlessPrefix(data)
	frame := Frame{Hex: hexOf(data, mask{from: shown, to: len(data)}), Kind: "invalid"}
	_, _, err := ft12.Parse(data)
	if fault, ok := errors.AsType[*ft12.Error](err); ok {
		frame.Error = &Fault{Byte: fault.Offset, Message: fault.Summary()}
		if fault.Offset < shown || fault.Fault == ft12.CutShort && shown > 0 {
			frame.Error.Message = fault.Reason()
		}
	}
	return frame
}
