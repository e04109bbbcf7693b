package explain

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

// Traffic explains one item of a trace, on one line.
func Traffic(traffic metering.Traffic, zone *time.Location) metering.TraceEntry {
	entry := metering.TraceEntry{At: traffic.At, Direction: traffic.Direction}
	data := traffic.Bytes
	frame, size, err := ft12.Parse(data)
	var explained Frame
	switch {
	case traffic.Direction == metering.Received && len(data) == 1 && data[0] == ft12.SingleAck:
		explained = singleAck()
	case err != nil || size != len(data):
		entry.Hex, entry.Text = noise(data, traffic.Remark == ft12.RemarkStray && !mayHoldKey(data))
		return entry
	default:
		explained = frameOf(ft12.Token{Bytes: data, Frame: frame}, zone)
	}
	clauses := explained.lines()
	if traffic.Repeat {
		clauses[0] = "repeat: " + clauses[0]
	}
	if traffic.Remark != "" {
		clauses[0] = fmt.Sprintf("ignored (%s): %s", traffic.Remark, clauses[0])
	}
	entry.Hex, entry.Text = explained.Hex, strings.Join(clauses, "; ")
	return entry
}

func noise(data []byte, harmless bool) (hex, text string) {
	text = fmt.Sprintf("%d bytes of noise", len(data))
	if len(data) == 1 {
		text = "1 byte of noise"
	}
	hidden := mask{to: len(data)}
	_, _, err := ft12.Parse(data)
	switch fault, _ := errors.AsType[*ft12.Error](err); {
	case fault == nil || !hasHead(data):
	case harmless:
		text += fmt.Sprintf(", a damaged frame: %v", fault)
	default:
		hidden.from = ft12.ASDUOffset + 1
		text += fmt.Sprintf(", a damaged frame: byte %d: %s", fault.Offset, fault.Summary())
	}
	if harmless {
		return hexOf(data, mask{}), text
	}
	return hexOf(data, hidden), text + "; masked, as it may hold a key"
}
