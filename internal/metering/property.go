package metering

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// longestProperty leaves room for any password, or a key in hex.
const longestProperty = 200

// Property is one part of a protocol's own address, or one of its own keys.
type Property struct {
	// Name is its field in the driver's struct, by that field's JSON tag.
	Name string
	// Label is what the panel calls it.
	Label Phrase
	// Secret makes it a key: it is stored sealed, and is never shown.
	Secret bool
	// Number makes it a whole number from 0, and not text.
	Number bool
	// Required refuses a meter without it. Otherwise it is Default, or absent if that is empty.
	Required bool
	Default  string
	// Check, if set, refuses a value that is not empty. Its error must not quote the value.
	Check func(value string) error
}

// PropertyInput is a value for a property. An empty one puts the default back.
type PropertyInput struct {
	// Name starts with the protocol's, as in dlms.client.
	Name string `json:"name"`
	// Value is masked wherever it is printed, since it may be a key.
	Value Secret `json:"value"`
}

// KeepsValue reports whether the value is the mask that a file shows in a key's place.
func (in PropertyInput) KeepsValue() bool { return in.Value == MaskedKey }

func (p Property) check(in PropertyInput) error {
	text := string(in.Value)
	_, notNumber := strconv.ParseUint(text, 10, 63)
	switch {
	case text == "" && p.Required:
		return Invalid(p.Name, "this field is required")
	case text == "" || in.KeepsValue():
	case len(text) > longestProperty || CheckName(text) != nil:
		return Invalid(p.Name, "use plain text on one line, of at most %d bytes", longestProperty)
	case p.Number && notNumber != nil:
		return Invalid(p.Name, "give a whole number")
	case p.Check != nil:
		if err := p.Check(text); err != nil {
			return Invalid(p.Name, "%v", err)
		}
	}
	return nil
}

// encode gives a value that has been checked as JSON.
func (p Property) encode(text string) json.RawMessage {
	if number, err := strconv.ParseInt(text, 10, 64); err == nil && p.Number {
		return strconv.AppendInt(nil, number, 10)
	}
	quoted, _ := json.Marshal(text)
	return quoted
}

// propertyValues is a JSON object of properties. Only the driver knows their types.
type propertyValues map[string]json.RawMessage

func parseProperties(object string) propertyValues {
	values := propertyValues{}
	// The text is empty, or was written by String.
	_ = json.Unmarshal([]byte(object), &values)
	return values
}

// String sorts the names, so that equal values give equal text.
func (v propertyValues) String() string {
	if len(v) == 0 {
		return ""
	}
	object, _ := json.Marshal(v)
	return string(object)
}

// propertyText undoes encode.
func propertyText(value json.RawMessage) (text string) {
	if json.Unmarshal(value, &text) != nil {
		return string(value)
	}
	return text
}

// propertyTexts gives the values in a JSON object, under their names with the protocol's before them.
func propertyTexts(protocol, object string) (texts []PropertyText) {
	if object == "" {
		return nil
	}
	values := parseProperties(object)
	for _, name := range slices.Sorted(maps.Keys(values)) {
		texts = append(texts, PropertyText{protocol + "." + name, propertyText(values[name])})
	}
	return texts
}

// PropertyText is a property's value as text, under a name such as dlms.client.
type PropertyText struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// PropertyValue gives the value of the property with that name, or nothing.
func PropertyValue(properties []PropertyText, name string) string {
	if at := slices.IndexFunc(properties, func(p PropertyText) bool { return p.Name == name }); at >= 0 {
		return properties[at].Value
	}
	return ""
}

// OwnAddress gives the parts of a meter's address, if its protocol has its own kind.
func (m Meter) OwnAddress() []PropertyText { return propertyTexts(m.Protocol, string(m.Own)) }

// setProperties lays the given values over those that a meter has, and fills in the defaults.
func setProperties(meter *Meter, properties []Property, given []PropertyInput) error {
	address, keys := parseProperties(string(meter.Own)), parseProperties(string(meter.Keys.Own))
	for _, property := range properties {
		values, name := address, strings.TrimPrefix(property.Name, meter.Protocol+".")
		if property.Secret {
			values = keys
		}
		text := propertyText(values[name])
		for _, in := range given {
			if in.Name == property.Name && !in.KeepsValue() {
				text = string(in.Value)
			}
		}
		text = cmp.Or(text, property.Default)
		if err := property.check(PropertyInput{property.Name, Secret(text)}); err != nil {
			return err
		}
		if delete(values, name); text != "" {
			values[name] = property.encode(text)
		}
	}
	meter.Own, meter.Keys.Own = OwnAddress(address.String()), Secret(keys.String())
	return nil
}

// PropertiesIn finds the properties in a meter's JSON, where each protocol's are an object under its name.
// A null leaves a property as it is, as it does any other field.
func (d Drivers) PropertiesIn(meter []byte) (given []PropertyInput) {
	fields := parseProperties(string(meter))
	for _, protocol := range d.Names() {
		values := parseProperties(string(fields[protocol]))
		for _, name := range slices.Sorted(maps.Keys(values)) {
			if string(values[name]) != "null" {
				given = append(given, PropertyInput{protocol + "." + name, Secret(propertyText(values[name]))})
			}
		}
	}
	return given
}
