package explain

import (
	"fmt"
	"reflect"
	"strings"
	"time"

	"headend/internal/metering"
)

// String gives the hex, and under it the frame in words.
func (f Frame) String() string {
	head := f.Hex
	if f.Line > 0 {
		head = fmt.Sprintf("line %d: %s", f.Line, f.Hex)
	}
	return strings.Join(append([]string{head}, f.lines()...), "\n  ")
}

func (f Frame) lines() (lines []string) {
	switch {
	case f.Link != nil:
		lines = append(lines, f.Link.line())
	case f.Kind == "single":
		lines = append(lines, "single-character ACK")
	case f.Kind == "filler":
		lines = append(lines, "filler between frames")
	}
	if f.Message != nil {
		lines = append(lines, f.Message.line())
		lines = append(lines, fieldLines("", reflect.ValueOf(f.Content))...)
	}
	if f.Error != nil {
		lines = append(lines, fmt.Sprintf("bad frame at byte %d: %s", f.Error.Byte, f.Error.Message))
	}
	return lines
}

func (l *Link) line() string {
	direction, flags := "from", ""
	switch {
	case l.FCV != nil && *l.FCV == 1:
		direction, flags = "to", fmt.Sprintf(", FCB %d", *l.FCB)
	case l.FCV != nil:
		direction = "to"
	case *l.ACD+*l.DFC > 0:
		flags = fmt.Sprintf(", ACD %d, DFC %d", *l.ACD, *l.DFC)
	}
	return fmt.Sprintf("%s link address %d: %s (function %d)%s", direction, l.LinkAddress, l.FunctionName, l.Function, flags)
}

func (m *Message) line() string {
	flags := ""
	if m.Negative {
		flags += ", negative"
	}
	if m.Test {
		flags += ", test"
	}
	return fmt.Sprintf("ASDU %d (%s), cause %d (%s)%s, point %d, record %d (%s), count %d",
		m.Type, m.TypeName, m.Cause, m.CauseName, flags, m.Point, m.Record, m.RecordName, m.ObjectCount)
}

func (t Time) String() string {
	text := "no date"
	switch {
	case t.Raw != "":
		return t.Raw + " (not a date)"
	case !t.Time.IsZero():
		text = t.Time.Format(time.RFC3339Nano)
		if t.SummerWrong {
			text += " (the summer bit disagrees with the date)"
		}
	}
	if t.Invalid {
		text += " (flagged invalid)"
	}
	return text
}

// fieldLines writes a struct under its JSON names, so that text and JSON cannot
// drift apart: its plain fields on one line, and a line for each struct inside it.
func fieldLines(path string, value reflect.Value) []string {
	plain, nested := fields(path, value)
	if path == "" {
		return append(plain, nested...)
	}
	if len(plain) == 0 {
		return nested
	}
	return append([]string{path + ": " + strings.Join(plain, ", ")}, nested...)
}

func fields(path string, value reflect.Value) (plain, nested []string) {
	for field, member := range value.Fields() {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if member.IsZero() && (options != "" || member.Kind() == reflect.Bool && strings.HasSuffix(name, "invalid")) {
			continue
		}
		member, inner := reflect.Indirect(member), strings.TrimPrefix(path+"."+name, ".")
		text, isPlain := plainText(member)
		switch {
		case field.Anonymous:
			morePlain, moreNested := fields(path, member)
			plain, nested = append(plain, morePlain...), append(nested, moreNested...)
		case isPlain:
			plain = append(plain, name+" "+text)
		case member.Kind() == reflect.Struct:
			nested = append(nested, fieldLines(inner, member)...)
		default:
			nested = append(nested, itemLines(inner, member)...)
		}
	}
	return plain, nested
}

func itemLines(path string, list reflect.Value) (lines []string) {
	for i := range list.Len() {
		item, name := list.Index(i), fmt.Sprintf("%s[%d]", path, i+1)
		if text, isPlain := plainText(item); isPlain {
			lines = append(lines, name+": "+text)
		} else {
			lines = append(lines, fieldLines(name, item)...)
		}
	}
	return lines
}

// plainText gives a value that needs no lines of its own.
func plainText(value reflect.Value) (string, bool) {
	switch v := value.Interface().(type) {
	case time.Time:
		return v.Format(time.RFC3339Nano), true
	case metering.Quality:
		return qualityText(v), true
	case fmt.Stringer:
		return v.String(), true
	case []Object:
		names := make([]string, len(v))
		for i, object := range v {
			names[i] = object.String()
		}
		return strings.Join(names, ", "), true
	}
	switch value.Kind() {
	case reflect.Struct:
		return "", false
	case reflect.Slice, reflect.Array:
		if kind := value.Type().Elem().Kind(); kind == reflect.Struct || kind == reflect.Array {
			return "", false
		}
	}
	return fmt.Sprint(value.Interface()), true
}
