package metering

import (
	"encoding/json"
	"reflect"
	"regexp"
)

// Billing figures and instant values were released as whole numbers in JSON. So their amounts are written rounded,
// and again under "measures" with every decimal of the meter's scale. Validation needs that scale when it reads them back.

// marshalRounded writes a struct whose amounts are Decimal fields.
func marshalRounded[T any](figures T) ([]byte, error) {
	var measures object
	for field, value := range reflect.ValueOf(&figures).Elem().Fields() {
		if amount, is := reflect.TypeAssert[*Decimal](value.Addr()); is {
			measures = amount.AppendFixed(measures.member(field.Tag.Get("json")))
			*amount = Whole(amount.Round())
		}
	}
	out, err := json.Marshal(figures)
	if err != nil {
		return out, err
	}
	return WithMember(out, "measures", []byte("{"+string(measures)+"}")), nil
}

// unmarshalRounded reads the rounded amounts, and then the exact ones over them.
func unmarshalRounded[T any](data []byte, figures *T) error {
	if err := json.Unmarshal(data, figures); err != nil {
		return err
	}
	return json.Unmarshal(data, &struct{ Measures *T }{figures})
}

var wholeMeasures = regexp.MustCompile(`,"measures":\{[^.{}]*\}`)

// StoredForm gives the billing period as JSON, without the measures that have no decimals and so say nothing new.
// An IEC 102 meter's periods thus keep the text that format 5 stored, by which a reread is seen to be no change.
func (b Billing) StoredForm() string {
	text, _ := json.Marshal(b)
	return string(wholeMeasures.ReplaceAll(text, nil))
}

// These have the same fields and no methods, so that encoding/json does not call back into the methods below.
type (
	plainBillingEnergy BillingEnergy
	plainBillingValue  BillingValue
	plainMaxDemand     MaxDemand
	plainRegister      Register
	plainPower         Power
)

// MarshalJSON rounds, and adds the measures.
func (e BillingEnergy) MarshalJSON() ([]byte, error) { return marshalRounded(plainBillingEnergy(e)) }

// UnmarshalJSON prefers the measures.
func (e *BillingEnergy) UnmarshalJSON(data []byte) error {
	return unmarshalRounded(data, (*plainBillingEnergy)(e))
}

// MarshalJSON rounds, and adds the measures.
func (v BillingValue) MarshalJSON() ([]byte, error) { return marshalRounded(plainBillingValue(v)) }

// UnmarshalJSON prefers the measures.
func (v *BillingValue) UnmarshalJSON(data []byte) error {
	return unmarshalRounded(data, (*plainBillingValue)(v))
}

// MarshalJSON rounds, and adds the measures.
func (d MaxDemand) MarshalJSON() ([]byte, error) { return marshalRounded(plainMaxDemand(d)) }

// UnmarshalJSON prefers the measures.
func (d *MaxDemand) UnmarshalJSON(data []byte) error {
	return unmarshalRounded(data, (*plainMaxDemand)(d))
}

// MarshalJSON rounds, and adds the measures.
func (r Register) MarshalJSON() ([]byte, error) { return marshalRounded(plainRegister(r)) }

// UnmarshalJSON prefers the measures.
func (r *Register) UnmarshalJSON(data []byte) error {
	return unmarshalRounded(data, (*plainRegister)(r))
}

// MarshalJSON rounds, and adds the measures.
func (p Power) MarshalJSON() ([]byte, error) { return marshalRounded(plainPower(p)) }

// UnmarshalJSON prefers the measures.
func (p *Power) UnmarshalJSON(data []byte) error { return unmarshalRounded(data, (*plainPower)(p)) }
