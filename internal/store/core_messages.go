package store

import (
	"encoding/json"

	"headend/internal/metering"
)

// failure is an error as its three columns.
type failure struct{ code, message, translatable string }

func failureOf(err *metering.Error) failure {
	if err == nil {
		return failure{}
	}
	return failure{string(err.Code), storable(err.Message), messageText(err.Translatable)}
}

func (f failure) asError() *metering.Error {
	if f.code == "" {
		return nil
	}
	return &metering.Error{Code: metering.Code(f.code), Message: f.message, Translatable: messageFrom(f.translatable)}
}

// messageText returns the column that stands beside an English text. A message with no id takes no room.
func messageText(m metering.Message) string {
	if m.ID == "" {
		return ""
	}
	return jsonText(m)
}

// messageFrom returns no message for a column that it cannot read, since the English text will do.
func messageFrom(text string) (m metering.Message) {
	if text == "" || json.Unmarshal([]byte(text), &m) != nil {
		return metering.Message{}
	}
	return m
}

// storedError is the form of an Error inside stored JSON. Unlike a reply, it keeps the message's id.
type storedError struct {
	Code         metering.Code    `json:"code"`
	Message      string           `json:"message"`
	Field        string           `json:"field,omitempty"`
	Translatable metering.Message `json:"translatable,omitzero"`
}

func storedErrorOf(err *metering.Error) *storedError {
	if err == nil {
		return nil
	}
	return &storedError{err.Code, err.Message, err.Field, err.Translatable}
}

func (e *storedError) asError() *metering.Error {
	if e == nil {
		return nil
	}
	return &metering.Error{Code: e.Code, Message: e.Message, Field: e.Field, Translatable: e.Translatable}
}
