package schema

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"reflect"
	"time"

	"headend/internal/metering"
)

// Append writes the root element around a value of the type that it was declared with.
func (r Root) Append(out []byte, value reflect.Value) ([]byte, error) {
	w := writer{out: append(out, "<"+r.Name+` xmlns="`+r.namespace+`">`...)}
	w.content(r.content, value)
	return append(w.out, "</"+r.Name+">"...), w.err
}

// AppendText escapes text for an element or an attribute. A character that XML cannot hold becomes U+FFFD.
func AppendText(out []byte, text string) []byte {
	buffer := bytes.NewBuffer(out)
	_ = xml.EscapeText(buffer, []byte(text))
	return buffer.Bytes()
}

var maskedKey = []byte(`"` + metering.MaskedKey + `"`)

type writer struct {
	out []byte
	err error
}

func (w *writer) content(t *xmlType, value reflect.Value) {
	if t.scalar != nil {
		w.out = t.scalar.write(w.out, value)
		return
	}
	if value.Type() == rawJSON {
		value = w.parse(value.Bytes(), t.goType)
	}
	if t.via != nil {
		value = w.convert(t.via, value)
	}
	for i := range t.elements {
		e, field := &t.elements[i], value
		for _, step := range e.index {
			field = field.Field(step)
		}
		if e.compute != nil {
			field = w.convert(e.compute, field)
		}
		w.field(e, field)
	}
}

func (w *writer) field(e *element, value reflect.Value) {
	if e.isAbsent(value) {
		return
	}
	if value = reflect.Indirect(value); !e.repeating {
		w.element(e, value)
		return
	}
	for i := range value.Len() {
		w.element(e, value.Index(i))
	}
}

func (e *element) isAbsent(value reflect.Value) bool {
	switch kind := value.Kind(); {
	case e.of.scalar != nil && e.of.scalar.write == nil:
		return true
	case !e.optional:
		return false
	case kind == reflect.Struct && e.of.scalar == instant:
		t, _ := reflect.TypeAssert[time.Time](value)
		return t.IsZero()
	default:
		return (e.omitZero || kind == reflect.Pointer || kind == reflect.String || kind == reflect.Slice) && value.IsZero()
	}
}

func (w *writer) element(e *element, value reflect.Value) {
	w.out = append(append(append(w.out, '<'), e.name...), '>')
	w.content(e.of, value)
	w.out = append(append(append(w.out, '<', '/'), e.name...), '>')
}

func (w *writer) convert(c *conversion, value reflect.Value) reflect.Value {
	converted, err := c.apply(value)
	w.err = errors.Join(w.err, err)
	return converted
}

func (w *writer) parse(data []byte, goType reflect.Type) reflect.Value {
	parsed := reflect.New(goType)
	w.err = errors.Join(w.err, ParseShown(data, parsed))
	return parsed.Elem()
}

// ParseShown reads JSON that was made to be shown into what a pointer points
// to. A masked key does not fit its field, and is passed over.
func ParseShown(data []byte, pointer reflect.Value) error {
	return json.Unmarshal(bytes.ReplaceAll(data, maskedKey, []byte("null")), pointer.Interface())
}
