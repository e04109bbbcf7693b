package metering

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Message is a text for users, kept as an id and arguments so that the panel can translate it.
// It has either an ID or a Text. The JSON tags are its stored form.
type Message struct {
	// ID is the English format, as the source and the catalogs of translations have it.
	ID string `json:"id,omitempty"`
	// Args has one message for each verb of the ID. A nested error keeps its own ID.
	Args []Message `json:"args,omitempty"`
	// Text is a value, such as a meter's name. It is already formatted, so a key is already masked.
	Text string `json:"text,omitempty"`
	// Foreign says that Text is not a value but English with no id, such as a library's error.
	Foreign bool `json:"foreign,omitempty"`
}

// Translatable is an error, or another argument of a message, whose words have an id.
type Translatable interface {
	Message() Message
}

// Phrase is a fixed English text, which is translated when it is an argument of a message.
// A plain string is taken for a user's data, and is never translated.
type Phrase string

// Message gives the message whose id is the phrase.
func (p Phrase) Message() Message { return Message{ID: strings.ReplaceAll(string(p), "%", "%%")} }

// Messagef is fmt.Sprintf for a text that users see. Its format must be a constant.
func Messagef(format string, args ...any) Message {
	if m, ok := newMessage(format, args); ok {
		return m
	}
	return foreign(fmt.Sprintf(format, args...))
}

// newMessage fails if the verbs do not take one argument each, in order.
func newMessage(format string, args []any) (m Message, ok bool) {
	m.ID = format
	if len(args) > 0 {
		m.Args = make([]Message, len(args))
	}
	var verb string
	for i, arg := range args {
		if _, verb, format = CutVerb(format); verb == "" || strings.ContainsAny(verb, "[*") {
			return Message{}, false
		}
		m.Args[i] = argument(verb, arg)
	}
	_, verb, _ = CutVerb(format)
	return m, verb == ""
}

func argument(verb string, arg any) Message {
	switch arg := arg.(type) {
	case Message:
		return arg
	case error:
		return MessageOf(arg)
	case Translatable:
		if verb == "%s" || verb == "%v" || verb == "%q" {
			return arg.Message()
		}
	case string:
		if verb == "%s" {
			return Message{Text: arg}
		}
	}
	return Message{Text: fmt.Sprintf(verb, arg)}
}

// CutVerb cuts a format at its first verb, such as %s or %+.1f. The verb is empty if there is none.
// In the text before it, each %% has become %.
func CutVerb(format string) (before, verb, after string) {
	for {
		at := strings.IndexByte(format, '%')
		if at < 0 {
			return before + format, "", ""
		}
		rest := strings.TrimLeft(format[at+1:], "+-# .0123456789[]*")
		if rest == "" {
			return before + format, "", ""
		}
		if rest[0] != '%' {
			return before + format[:at], format[at : len(format)-len(rest)+1], rest[1:]
		}
		before, format = before+format[:at+1], rest[1:]
	}
}

func foreign(english string) Message { return Message{Text: english, Foreign: true} }

// JoinMessages is strings.Join for messages. The separator is punctuation, such as "; ".
func JoinMessages(messages []Message, separator string) Message {
	switch len(messages) {
	case 0:
		return Message{}
	case 1:
		return messages[0]
	}
	return Message{ID: "%s" + strings.Repeat(separator+"%s", len(messages)-1), Args: messages}
}

// JoinValues lists values with "and" or "or" between them.
func JoinValues(values []string, conjunction Phrase) Message {
	var words []Message
	for i, value := range values {
		if i > 0 {
			words = append(words, conjunction.Message())
		}
		words = append(words, Message{Text: value})
	}
	return JoinMessages(words, " ")
}

// MessageOf gives err's text as a message. What a library or the operating system said comes back as Foreign.
func MessageOf(err error) Message {
	switch err := err.(type) { //nolint:errorlint // Each wrapper adds its own words, so none may be skipped.
	case nil:
		return Message{}
	case *Error:
		if !err.Translatable.IsZero() {
			return err.Translatable
		}
		return foreign(err.Message)
	case Translatable:
		return err.Message()
	}
	english := err.Error()
	if joined, is := err.(interface{ Unwrap() []error }); is {
		var lines []Message
		for _, part := range joined.Unwrap() {
			lines = append(lines, MessageOf(part))
		}
		if m := JoinMessages(lines, "\n"); m.String() == english {
			return m
		}
	}
	if inner := MessageOf(errors.Unwrap(err)); inner.ID != "" {
		if inner.String() == english {
			return inner
		}
		if context, found := strings.CutSuffix(english, ": "+inner.String()); found {
			return JoinMessages([]Message{foreign(context), inner}, ": ")
		}
	}
	return foreign(english)
}

// IsZero reports whether the message is empty.
func (m Message) IsZero() bool { return m.ID == "" && m.Text == "" }

// String gives the message in English.
func (m Message) String() string {
	if m.ID == "" {
		return m.Text
	}
	var english strings.Builder
	rest := m.ID
	for _, arg := range m.Args {
		before, verb, after := CutVerb(rest)
		text := arg.String()
		if verb == "%q" && (arg.ID != "" || arg.Foreign) {
			text = strconv.Quote(text)
		}
		english.WriteString(before)
		english.WriteString(text)
		rest = after
	}
	end, _, _ := CutVerb(rest)
	return english.String() + end
}

// The bounds of a message that is kept. Those that the product writes stay far below them.
const (
	largestMessage = 4 * longestText
	deepestMessage = 20
)

// Abridged bounds a message as Abridge bounds a text. Each long value loses its middle.
// If the message is still too large or too deep, it becomes abridged English.
func (m Message) Abridged() Message {
	size, depth := m.measure()
	if size > longestText {
		m = m.withAbridgedValues()
		size, _ = m.measure()
	}
	if size > largestMessage || depth > deepestMessage {
		return foreign(Abridge(m.String()))
	}
	return m
}

func (m Message) measure() (size, depth int) {
	size = len(m.ID) + len(m.Text)
	for _, arg := range m.Args {
		argSize, argDepth := arg.measure()
		size, depth = size+argSize, max(depth, argDepth)
	}
	return size, depth + 1
}

func (m Message) withAbridgedValues() Message {
	short := Message{ID: m.ID, Text: Abridge(m.Text), Foreign: m.Foreign}
	for _, arg := range m.Args {
		short.Args = append(short.Args, arg.withAbridgedValues())
	}
	return short
}
