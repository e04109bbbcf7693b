package metering

import (
	"fmt"
	"io"
	"log/slog"
)

// MaskedKey stands wherever a key would otherwise be shown.
const MaskedKey = "********"

// Key is a meter's access key. It prints, logs and marshals as MaskedKey, so
// that only an explicit conversion to uint32 reveals it.
type Key uint32

// Format masks the key under every verb.
func (Key) Format(state fmt.State, _ rune) { _, _ = io.WriteString(state, MaskedKey) }

// LogValue masks the key in structured logs.
func (Key) LogValue() slog.Value { return slog.StringValue(MaskedKey) }

// MarshalJSON masks the key in replies.
func (Key) MarshalJSON() ([]byte, error) { return []byte(`"` + MaskedKey + `"`), nil }

// Secret is a password or a key of any length. It is masked as a Key is, so that only a conversion to string reveals it.
type Secret string

// Format masks the secret under every verb.
func (Secret) Format(state fmt.State, _ rune) { _, _ = io.WriteString(state, MaskedKey) }

// LogValue masks the secret in structured logs.
func (Secret) LogValue() slog.Value { return slog.StringValue(MaskedKey) }

// MarshalJSON masks the secret in replies.
func (Secret) MarshalJSON() ([]byte, error) { return []byte(`"` + MaskedKey + `"`), nil }
