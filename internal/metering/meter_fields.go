package metering

import (
	"iter"
	"slices"
	"strconv"
	"strings"
)

// meterField is one thing that a user can set on a meter.
type meterField struct {
	name string
	// text is empty for a field that is not set.
	text func(Meter) string
	// secret keeps the text from being shown.
	secret bool
}

// meterFields are the fields that a save compares. A change to a field that is not listed is neither shown nor stored.
var meterFields = []meterField{
	{name: "name", text: func(m Meter) string { return m.Name }},
	{name: "protocol", text: func(m Meter) string { return m.Protocol }},
	{name: "line", text: func(m Meter) string { return m.Line }},
	{name: "link_address", text: func(m Meter) string { return strconv.Itoa(int(m.LinkAddress)) }},
	{name: "point_address", text: func(m Meter) string { return strconv.Itoa(int(m.PointAddress)) }},
	{name: "read_key", text: func(m Meter) string { return keyDigits(&m.Keys.Read) }, secret: true},
	{name: "write_key", text: func(m Meter) string { return keyDigits(m.Keys.Write) }, secret: true},
	{name: "time_zone", text: func(m Meter) string { return m.TimeZone }},
	{name: "cups", text: func(m Meter) string { return m.CUPS }},
	{name: "groups", text: func(m Meter) string { return strings.Join(m.Groups, ", ") }},
	{name: "installed_on", text: func(m Meter) string { return dateOrNothing(m.InstalledOn) }},
	{name: "boundary", text: func(m Meter) string { return m.Boundary }},
	{name: "side", text: func(m Meter) string { return m.Side }},
	{name: "reverse_wired", text: func(m Meter) string { return strconv.FormatBool(m.ReverseWired) }},
	{name: "contracted_kw", text: func(m Meter) string { return spacedPowers(m.ContractedKW) }},
	{name: "summer_time", text: func(m Meter) string { return string(m.SummerTime) }},
}

// FieldTexts gives the name and the text of each field that a user can set, apart from the keys.
func (m Meter) FieldTexts() iter.Seq2[string, string] {
	return func(yield func(name, text string) bool) {
		for _, field := range meterFields {
			if !field.secret && !yield(field.name, field.text(m)) {
				return
			}
		}
		for _, part := range m.OwnAddress() {
			if !yield(part.Name, part.Value) {
				return
			}
		}
	}
}

// FieldChange is one field of a meter before and after a save, as text.
type FieldChange struct {
	Field string `json:"field"`
	// Old and New are empty for no value, and nil for a key.
	Old *string `json:"old,omitempty"`
	New *string `json:"new,omitempty"`
}

// ChangedFields gives the fields that differ between two records of a meter.
func ChangedFields(before, after Meter) []FieldChange {
	changes := []FieldChange{}
	for _, field := range append(slices.Clip(meterFields), propertyFields(before, after)...) {
		switch was, is := field.text(before), field.text(after); {
		case was == is:
		case field.secret:
			changes = append(changes, FieldChange{Field: field.name})
		default:
			changes = append(changes, FieldChange{Field: field.name, Old: new(was), New: new(is)})
		}
	}
	return changes
}

// propertyFields gives a field for each property that any of the meters has.
func propertyFields(meters ...Meter) (fields []meterField) {
	add := func(secret bool, textsOf func(Meter) []PropertyText) {
		for _, meter := range meters {
			for _, property := range textsOf(meter) {
				if !slices.ContainsFunc(fields, func(f meterField) bool { return f.name == property.Name }) {
					text := func(m Meter) string { return PropertyValue(textsOf(m), property.Name) }
					fields = append(fields, meterField{name: property.Name, text: text, secret: secret})
				}
			}
		}
	}
	add(false, Meter.OwnAddress)
	add(true, func(m Meter) []PropertyText { return propertyTexts(m.Protocol, string(m.Keys.Own)) })
	return fields
}

func keyDigits(key *Key) string {
	if key == nil {
		return ""
	}
	return strconv.FormatUint(uint64(*key), 10)
}

func dateOrNothing(day Date) string {
	if day == 0 {
		return ""
	}
	return day.String()
}

func spacedPowers(kw []float64) string {
	texts := make([]string, len(kw))
	for i, power := range kw {
		texts[i] = strconv.FormatFloat(power, 'f', -1, 64)
	}
	return strings.Join(texts, " ")
}
