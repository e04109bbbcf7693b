package schema

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"reflect"
	"slices"
	"time"

	"headend/internal/metering"
)

// Append writes the root element around a value of the type that it was declared with.
func (r Root) Append(out []byte, value reflect.Value) ([]byte, error) {
	w := writer{out: append(out, "<"+r.Name+` xmlns="`+r.namespace+`">`...)}
	if !w.content(r.content, value) {
		return nil, ErrNotInSchema
	}
	return append(w.out, "</"+r.Name+">"...), w.err
}

// ErrNotInSchema says that a reply needs an enumerated value which its Closed schema lacks.
var ErrNotInSchema = errors.New("the reply has a value that the schema lacks")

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

// content reports whether the value fits the schema. It does not if an element that it needs has a value outside a closed set.
func (w *writer) content(t *xmlType, value reflect.Value) (fits bool) {
	if t.scalar != nil {
		w.out = t.scalar.write(w.out, value)
		return !t.closedSet || slices.Contains(t.values, value.String())
	}
	if value.Type() == rawJSON {
		value = w.parse(value.Bytes(), t.goType)
	}
	if t.via != nil {
		value = w.convert(t.via, value)
	}
	return w.elements(t.elements, firstOpenEdition, value)
}

// elements writes those of one edition, and then the later ones inside an extension.
func (w *writer) elements(list []element, edition int, record reflect.Value) (fits bool) {
	for i := range list {
		e, field := &list[i], record
		if e.edition > edition {
			return w.extension(list[i:], record)
		}
		for _, step := range e.index {
			field = field.Field(step)
		}
		if e.compute != nil {
			field = w.convert(e.compute, field)
		}
		if !w.field(e, field) {
			return false
		}
	}
	return true
}

// extension writes nothing if all the later elements are absent.
func (w *writer) extension(later []element, record reflect.Value) (fits bool) {
	const start, end = "<" + extension + ">", "</" + extension + ">"
	before := len(w.out)
	w.out = append(w.out, start...)
	if fits = w.elements(later, later[0].edition, record); len(w.out) == before+len(start) {
		w.out = w.out[:before]
	} else {
		w.out = append(w.out, end...)
	}
	return fits
}

// field leaves out an optional element, or an item of a list, that does not fit the schema.
func (w *writer) field(e *element, value reflect.Value) (fits bool) {
	if e.isAbsent(value) {
		return true
	}
	if value = reflect.Indirect(value); !e.repeating {
		return w.element(e, value) || e.optional
	}
	for i := range value.Len() {
		w.element(e, value.Index(i))
	}
	return true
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

func (w *writer) element(e *element, value reflect.Value) (fits bool) {
	before := len(w.out)
	w.out = append(append(append(w.out, '<'), e.name...), '>')
	if !w.content(e.of, value) {
		w.out = w.out[:before]
		return false
	}
	w.out = append(append(append(w.out, '<', '/'), e.name...), '>')
	return true
}

func (w *writer) convert(c *conversion, value reflect.Value) reflect.Value {
	converted, err := c.apply(value)
	w.err = errors.Join(w.err, err)
	return converted
}

func (w *writer) parse(data []byte, goType reflect.Type) reflect.Value {
	parsed := reflect.New(goType)
	w.err = errors.Join(w.err, parseShown(data, parsed))
	return parsed.Elem()
}

// parseShown decodes stored parameters or a stored result. It skips masked keys, which do not fit their fields.
func parseShown(data []byte, pointer reflect.Value) error {
	return json.Unmarshal(bytes.ReplaceAll(data, maskedKey, []byte("null")), pointer.Interface())
}
