// Package metering holds the product's words as types: meter, line, call,
// command, batch and interval, the readings, and the one error type.
//
// The JSON tags are the REST contract and the stored form of results, so a
// field may be added but never renamed.
package metering

import (
	"errors"
	"fmt"
	"strings"
)

// Code names a kind of failure. Codes are stable: programs branch on them.
type Code string

// Why a command did not succeed.
const (
	CodeNoConnection Code = "no_connection"
	CodeNoAnswer     Code = "no_answer"
	CodeWrongKey     Code = "wrong_key"
	CodeRefused      Code = "refused"
	CodeUnsupported  Code = "unsupported"
	CodeBadData      Code = "bad_data"
	CodeWrongMeter   Code = "wrong_meter"
	CodeNotVerified  Code = "not_verified"
	CodeDeadline     Code = "deadline"
)

// Why a request was not accepted.
const (
	CodeInvalid      Code = "invalid"
	CodeUnauthorized Code = "unauthorized"
	CodeForbidden    Code = "forbidden"
	CodeNotFound     Code = "not_found"
	CodeConflict     Code = "conflict"
	CodeTooLarge     Code = "too_large"
	CodeTooMany      Code = "too_many"
	CodeUnavailable  Code = "unavailable"
	CodeInternal     Code = "internal"
)

// Causes that a driver gives its errors, where a command can go on without that part.
var (
	// ErrIgnored is a meter's taking a request and never answering it, though it stays on the line.
	ErrIgnored = Problemf("the meter ignores this request")
	// ErrOtherPeriod is a stretch of a curve that was recorded with another period.
	ErrOtherPeriod = Problemf("recorded with another period")
	// ErrIncomplete is a list that the meter always breaks off, or leaves records out of.
	ErrIncomplete = Problemf("the meter does not give the whole list")
)

// Error says what happened and what to check.
type Error struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
	// Field is the input at fault, when one is.
	Field string `json:"field,omitempty"`
	// Cells are the places at fault in a file.
	Cells []CellError `json:"-"`
	// Translatable is Message as an id and arguments, for the panel. It is empty if the error was stored with no id.
	Translatable Message `json:"-"`
	cause        error
}

// CellError is a fault in one cell of a file. Row counts from 1, as a
// spreadsheet shows it; Column is empty when the whole row is at fault.
type CellError struct {
	Row     int    `json:"row"`
	Column  string `json:"column,omitempty"`
	Message string `json:"message"`
	// Translatable is Message as an id and arguments, for the panel.
	Translatable Message `json:"-"`
}

// NewCellError reports a fault in a cell, or with no column in a whole row.
func NewCellError(row int, column string, message Message) CellError {
	return CellError{Row: row, Column: column, Message: message.String(), Translatable: message.Abridged()}
}

func (e *Error) Error() string { return e.Message }
func (e *Error) Unwrap() error { return e.cause }

// WithoutField gives the message without the field's name in front.
func (e *Error) WithoutField() Message {
	m := MessageOf(e)
	switch {
	case m.ID == "":
		return foreign(strings.TrimPrefix(e.Message, e.Field+": "))
	case m.ID == fieldAndProblem && m.Args[0].Text == e.Field:
		return m.Args[1]
	}
	return m
}

// Errorf makes an Error. As with fmt.Errorf, %w keeps a cause. The format is the message's id, so it must be a constant.
func Errorf(code Code, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	return &Error{Code: code, Message: err.Error(), Translatable: translatable(err.Error(), format, args), cause: err}
}

// Problemf is fmt.Errorf for an error that users may see. It has no code of its own: its caller or its cause gives one.
func Problemf(format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	return &problem{err, translatable(err.Error(), format, args)}
}

// Wrapf puts context that users may see in front of err, and keeps its code. It returns nil if err is nil.
func Wrapf(err error, format string, args ...any) error {
	if err == nil {
		return nil
	}
	return Problemf("%s: %w", Messagef(format, args...), err)
}

type problem struct {
	error
	message Message
}

func (p *problem) Message() Message { return p.message }
func (p *problem) Unwrap() error    { return p.error }

// translatable gives the bounded message of an error whose text is english.
func translatable(english, format string, args []any) Message {
	m, ok := newMessage(format, args)
	if !ok {
		m = foreign(english)
	}
	return m.Abridged()
}

// Caused makes an Error whose cause is for the log, and stays out of its message.
func Caused(code Code, message Message, cause error) error {
	return &Error{Code: code, Message: message.String(), Translatable: message.Abridged(), cause: cause}
}

const fieldAndProblem = "%s: %s"

// Invalid reports bad input. The message should give the fix.
func Invalid(field, format string, args ...any) error {
	m := Messagef(fieldAndProblem, field, Messagef(format, args...))
	return &Error{Code: CodeInvalid, Field: Abridge(field), Message: Abridge(m.String()), Translatable: m.Abridged()}
}

// CodeOf gives err's code: none for nil, and CodeInternal for a foreign error.
func CodeOf(err error) Code {
	if err == nil {
		return ""
	}
	if known, ok := errors.AsType[*Error](err); ok {
		return known.Code
	}
	return CodeInternal
}

// AsError flattens err, keeping the context that wrapping added to its text.
func AsError(err error) *Error {
	if err == nil {
		return nil
	}
	flat := Error{Code: CodeInternal}
	if known, ok := errors.AsType[*Error](err); ok {
		flat = *known
	}
	flat.Message, flat.Translatable = err.Error(), MessageOf(err).Abridged()
	return &flat
}

// IsRefusal reports whether the meter answered and declined, which leaves its
// session usable.
func IsRefusal(err error) bool {
	code := CodeOf(err)
	return code == CodeRefused || code == CodeUnsupported
}

// Refusal names a part of a reading that the meter did not give.
type Refusal struct {
	Part    string `json:"part"`
	Code    Code   `json:"code"`
	Message string `json:"message"`
	// Translatable is Message as an id and arguments. It is not stored with a result.
	Translatable Message `json:"-"`
}

// RefusalOf records that err kept part from being read.
func RefusalOf(part string, err error) Refusal {
	return Refusal{Part: part, Code: CodeOf(err), Message: err.Error(), Translatable: MessageOf(err)}
}

// Err gives the refusal as an error, for a command that cannot do without the part.
func (r Refusal) Err() error {
	return &Error{Code: r.Code, Message: r.Message, Translatable: r.Translatable}
}
