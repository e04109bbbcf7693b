package metering

import (
	"bytes"
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"time"
)

// DecodeJSON reads what a user sent, refusing fields that into does not have.
func DecodeJSON[T any](data []byte, into *T) error {
	return decodeWith(data, into, func(data []byte, into *T) error {
		decoder := json.NewDecoder(bytes.NewReader(data))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(into); err != nil {
			return err
		}
		if len(bytes.Trim(data[decoder.InputOffset():], " \t\r\n")) > 0 {
			return Problemf("more follows the JSON value; send only one")
		}
		return nil
	})
}

// DecodeKnownJSON is DecodeJSON that ignores the fields that into does not have.
func DecodeKnownJSON[T any](data []byte, into *T) error {
	return decodeWith(data, into, func(data []byte, into *T) error { return json.Unmarshal(data, into) })
}

// decodeWith rewords a decoder's error to name the field. It never quotes a number, since that may be a key.
func decodeWith[T any](data []byte, into *T, decode func([]byte, *T) error) error {
	if len(bytes.TrimSpace(data)) == 0 {
		return nil
	}
	err := decode(data, into)
	if err == nil {
		return nil
	}
	var field string
	if json.Valid(data) {
		field = strings.Join(faultPath(data, func(part []byte) bool {
			again := decode(part, new(T))
			return again != nil && again.Error() == err.Error()
		}), ".")
	}
	wrong, mistyped := errors.AsType[*json.UnmarshalTypeError](err)
	_, badTime := errors.AsType[*time.ParseError](err)
	switch {
	case mistyped:
		found, _, _ := strings.Cut(wrong.Value, " ")
		if field == "" {
			return Errorf(CodeInvalid, "expected a JSON object, not a JSON %s", found)
		}
		return Invalid(field, "this %s does not fit; the field takes %s", found, describeKind(wrong.Type.Kind().String()))
	case field == "":
		return Errorf(CodeInvalid, "%w", err)
	case strings.HasPrefix(err.Error(), "json: unknown field "):
		return Invalid(field, "there is no such field; check its spelling against /openapi.yaml")
	case badTime, strings.HasPrefix(err.Error(), "Time.UnmarshalJSON"):
		return Invalid(field, "give a time with its offset, such as 2027-01-01T00:00:00+01:00")
	}
	return Invalid(field, "%v", err)
}

func describeKind(kind string) Phrase {
	switch kind {
	case "uint16":
		return "a whole number from 0 to 65535"
	case "uint32":
		return "a whole number from 0 to 4294967295"
	case "int", "int64":
		return "a whole number, with no point or quotes"
	case "float64":
		return "a number, without quotes"
	case "bool":
		return "true or false"
	case "slice", "array":
		return "a list"
	case "struct":
		return "an object"
	case "string":
		return "a string"
	default:
		return Phrase("a " + kind)
	}
}

// UnderField puts the field that err names under a parent, as in params.from.
func UnderField(parent string, err error) error {
	if CodeOf(err) != CodeInvalid {
		return err
	}
	inner := AsError(err)
	if inner.Field == "" {
		return Invalid(parent, "%v", inner)
	}
	inner.Translatable = Messagef("%s.%s", parent, inner.Translatable).Abridged()
	inner.Field, inner.Message = parent+"."+inner.Field, parent+"."+inner.Message
	return inner
}

// mostObjects is far more than the largest tariff has.
const mostObjects = 5000

// CheckObjects refuses a request with too many objects, before it is decoded. An empty object takes three bytes of
// JSON, but may take a thousand as a struct.
func CheckObjects(data []byte) error {
	if bytes.Count(data, []byte("{")) > mostObjects {
		return Errorf(CodeInvalid, "the request has more than %d objects, and no list in it may be that long", mostObjects)
	}
	return nil
}

// marshalUnescaped leaves it to the outer encoder whether &, < and > are escaped.
func marshalUnescaped[T any](value T) ([]byte, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return bytes.TrimSpace(out.Bytes()), err
}

// WithMember adds a member to a JSON object that has some. Like append, it may reuse the slice.
func WithMember(object []byte, name string, value []byte) []byte {
	object = strconv.AppendQuote(append(object[:len(object)-1], ','), name)
	return append(append(append(object, ':'), value...), '}')
}
