package inventory

import (
	"math"
	"strconv"

	"headend/internal/metering"
)

// propertyField is the column of a protocol's own property. An empty cell keeps the value,
// since the same column is empty for every meter of another protocol.
func propertyField(property metering.Property) *field {
	return &field{name: property.Name, secret: property.Secret, textKey: property.Secret, set: func(m *metering.MeterInput, c cell) error {
		text, err := readIdentifier(c)
		if property.Number {
			var number uint64
			number, err = readWhole(c, math.MaxInt64)
			text = strconv.FormatUint(number, 10)
		}
		if err == nil {
			m.Properties = append(m.Properties, metering.PropertyInput{Name: property.Name, Value: metering.Secret(text)})
		}
		return err
	}}
}

// propertyColumns gives the columns to export for the protocols' properties. Keys are never exported.
func propertyColumns(properties []metering.Property) (columns []exportColumn) {
	for _, property := range properties {
		if !property.Secret {
			text := func(m metering.Meter) string { return metering.PropertyValue(m.OwnAddress(), property.Name) }
			columns = append(columns, exportColumn{heading: property.Name, width: 20, text: text})
		}
	}
	return columns
}
