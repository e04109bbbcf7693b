package explain

import (
	"bytes"
	"slices"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
)

const (
	bodyOffset = ft12.ASDUOffset + asdu.HeaderSize
	keySize    = 4
	// loginLength is the length field of a frame that opens a session.
	loginLength = 13
)

// mask is the run of bytes to hide.
type mask struct{ from, to int }

func hexOf(data []byte, hidden mask) string {
	const digits = "0123456789ABCDEF"
	out := make([]byte, 0, 3*len(data))
	for i, b := range data {
		if i > 0 {
			out = append(out, ' ')
		}
		if i >= hidden.from && i < hidden.to {
			out = append(out, "**"...)
		} else {
			out = append(out, digits[b>>4], digits[b&0x0F])
		}
	}
	return string(out)
}

// keyMask hides the body of a frame that holds a key, and the checksum, which
// gives away a small key whole.
func keyMask(token ft12.Token) mask {
	message, err := asdu.Parse(token.Frame.ASDU)
	// Damage can turn a login into another type and leave the checksum right.
	disguised := len(message.Body) == keySize && (!message.Type.Known() || !decodes(message))
	if err != nil || len(message.Body) == 0 || !message.Type.HoldsKey() && !disguised {
		return mask{}
	}
	if body, _ := message.Decode(); body != nil {
		if access, ok := body.(*asdu.Access); ok && access.ReadKey == nil && access.WriteKey == nil {
			return mask{}
		}
	}
	return mask{from: bodyOffset, to: len(token.Bytes) - 1}
}

func decodes(message asdu.ASDU) bool {
	body, _ := message.Decode()
	return body != nil
}

// hasHead reports whether data starts as a variable frame does, but for one byte at most.
func hasHead(data []byte) bool {
	return len(data) >= 4 && data[0] == ft12.StartVariable && (data[1] == data[2] || data[3] == ft12.StartVariable)
}

// harmlessPrefix gives how many leading bytes of a damaged frame are certainly not part of a key.
func harmlessPrefix(data []byte) int {
	switch {
	case len(data) < keySize && len(data) > 0 && data[0] == ft12.StartVariable:
		return len(data)
	case len(data) > 1 && len(data) <= ft12.FixedSize && data[0] == ft12.StartFixed && ft12.Control(data[1]).Known():
		return len(data)
	case !hasHead(data):
		return 0
	case len(data) > ft12.ASDUOffset && asdu.Type(data[ft12.ASDUOffset]).Known() && !mayHoldKey(data):
		return len(data)
	}
	return min(len(data), ft12.ASDUOffset+1)
}

// mayHoldKey reports whether any part of some noise looks like a frame that holds a key.
func mayHoldKey(data []byte) bool {
	for i := range data {
		rest := data[i:]
		if hasHead(rest) && (slices.Contains(rest[1:3], loginLength) ||
			len(rest) > ft12.ASDUOffset && asdu.Type(rest[ft12.ASDUOffset]).HoldsKey()) {
			return true
		}
	}
	return bytes.Contains(data, []byte{byte(asdu.TypeOpenSession), 1})
}
