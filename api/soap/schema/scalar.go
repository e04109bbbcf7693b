package schema

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"headend/internal/metering"
)

// scalar is a value that XML holds as text.
type scalar struct {
	// base is the XML Schema type.
	base string
	// write is nil for what must never be shown.
	write func(out []byte, value reflect.Value) []byte
	// read gives the value as JSON. It quotes no number in an error, since that may be a key.
	read func(text string, zone Zone) (json.RawMessage, error)
	// takesEmpty says that an empty element is a value, and not an absent one.
	takesEmpty bool
}

func scalarOf(goType reflect.Type, growth Growth) *scalar {
	amount, fraction := rounded, double
	if growth == Open {
		amount, fraction = exact, &scalar{base: exact.base, write: double.write, read: double.read}
	}
	switch goType {
	case reflect.TypeFor[time.Time]():
		return instant
	case reflect.TypeFor[metering.Moment]():
		return moment
	case reflect.TypeFor[metering.Date]():
		return date
	case reflect.TypeFor[metering.Duration]():
		return duration
	case reflect.TypeFor[metering.Decimal]():
		return amount
	case reflect.TypeFor[metering.Key]():
		return &scalar{base: "unsignedInt", read: integer("", 0, math.MaxUint32).read}
	case reflect.TypeFor[metering.Secret]():
		return &scalar{base: plainText.base, read: plainText.read, takesEmpty: true}
	case reflect.TypeFor[metering.LineAddress]():
		return &scalar{base: plainText.base, write: writeString, read: plainText.read}
	}
	return map[reflect.Kind]*scalar{
		reflect.String: plainText, reflect.Bool: boolean, reflect.Float64: fraction, reflect.Int64: long,
		reflect.Int:    integer("int", math.MinInt32, math.MaxInt32),
		reflect.Uint8:  integer("int", 0, math.MaxUint8),
		reflect.Uint16: integer("int", 0, math.MaxUint16),
		reflect.Uint32: integer("long", 0, math.MaxUint32),
	}[goType.Kind()]
}

var (
	plainText = &scalar{
		base: "string", takesEmpty: true,
		write: func(out []byte, v reflect.Value) []byte { return AppendText(out, v.String()) },
		read:  func(text string, _ Zone) (json.RawMessage, error) { return json.Marshal(text) },
	}
	long = integer("long", math.MinInt64, math.MaxInt64)
	// rounded is a total or a register, in an element that was released as a whole number.
	rounded = &scalar{base: long.base, read: long.read, write: func(out []byte, v reflect.Value) []byte {
		amount, _ := reflect.TypeAssert[metering.Decimal](v)
		return strconv.AppendInt(out, amount.Round(), 10)
	}}
	exact = &scalar{
		base: "decimal",
		write: func(out []byte, v reflect.Value) []byte {
			amount, _ := reflect.TypeAssert[metering.Decimal](v)
			return amount.Append(out)
		},
		read: func(text string, _ Zone) (json.RawMessage, error) {
			amount, err := metering.ParseDecimal(text)
			if err != nil {
				return nil, errors.New("give a number, with a point before any decimals")
			}
			return amount.Append(nil), nil
		},
	}
	// quotedNumber is an id that happens to be a number.
	quotedNumber = &scalar{base: plainText.base, write: long.write, read: plainText.read}

	boolean = &scalar{
		base:  "boolean",
		write: func(out []byte, v reflect.Value) []byte { return strconv.AppendBool(out, v.Bool()) },
		read: func(text string, _ Zone) (json.RawMessage, error) {
			value, err := strconv.ParseBool(text)
			if err != nil {
				return nil, errors.New("give true or false")
			}
			return json.Marshal(value)
		},
	}
	double = &scalar{
		base:  "double",
		write: func(out []byte, v reflect.Value) []byte { return strconv.AppendFloat(out, v.Float(), 'f', -1, 64) },
		read: func(text string, _ Zone) (json.RawMessage, error) {
			value, err := strconv.ParseFloat(text, 64)
			if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
				return nil, errors.New("give a number, with a point before any decimals")
			}
			return json.Marshal(value)
		},
	}
)

func integer(base string, least, most int64) *scalar {
	return &scalar{
		base: base,
		write: func(out []byte, v reflect.Value) []byte {
			if v.CanUint() {
				return strconv.AppendUint(out, v.Uint(), 10)
			}
			return strconv.AppendInt(out, v.Int(), 10)
		},
		read: func(text string, _ Zone) (json.RawMessage, error) {
			value, err := strconv.ParseInt(text, 10, 64)
			if err != nil || value < least || value > most {
				return nil, fmt.Errorf("give a whole number from %d to %d", least, most)
			}
			return json.Marshal(value)
		},
	}
}

func enumeration(values []string) *scalar {
	return &scalar{base: plainText.base, write: plainText.write, read: func(text string, _ Zone) (json.RawMessage, error) {
		if !slices.Contains(values, text) {
			return nil, fmt.Errorf("%.60q is not one of %s", text, strings.Join(values, ", "))
		}
		return json.Marshal(text)
	}}
}

func writeString(out []byte, v reflect.Value) []byte {
	value, _ := reflect.TypeAssert[fmt.Stringer](v)
	return AppendText(out, value.String())
}
