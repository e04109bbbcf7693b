package metering

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strings"
)

// embeddedName matches the Go names that the decoder puts in a path.
var embeddedName = regexp.MustCompile(`\b[A-Z]\w*\.`)

// DecodeJSON reads what a user sent, refusing fields that into does not have.
func DecodeJSON[T any](data []byte, into *T) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	return ExplainJSON(decoder.Decode(into))
}

// ExplainJSON rewords a decoder's error to name the field. It quotes no
// number, since that may be a key.
func ExplainJSON(err error) error {
	if err == nil || errors.Is(err, io.EOF) {
		return nil
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		found, _, _ := strings.Cut(wrong.Value, " ")
		if wrong.Field == "" {
			return Errorf(CodeInvalid, "expected a JSON object, not a JSON %s", found)
		}
		return Invalid(embeddedName.ReplaceAllString(wrong.Field, ""), "this %s does not fit; the field takes %s", found, describeKind(wrong.Type.Kind().String()))
	}
	if field, unknown := strings.CutPrefix(err.Error(), "json: unknown field "); unknown {
		return Invalid(strings.Trim(field, `"`), "there is no such field; check its spelling against /openapi.yaml")
	}
	return Errorf(CodeInvalid, "%w", err)
}

func describeKind(kind string) string {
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
	default:
		return "a " + kind
	}
}

// Within puts the field that err names under a parent, as in params.from.
func Within(parent string, err error) error {
	if CodeOf(err) != CodeInvalid {
		return err
	}
	inner := AsError(err)
	if inner.Field == "" {
		return Invalid(parent, "%s", inner.Message)
	}
	inner.Field, inner.Message = parent+"."+inner.Field, parent+"."+inner.Message
	return inner
}
