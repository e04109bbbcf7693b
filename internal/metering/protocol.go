package metering

import (
	"io/fs"
	"maps"
	"slices"
	"strings"
)

// DefaultProtocol is the protocol of a meter that names none.
const DefaultProtocol = "iec102"

// Protocol says how a protocol's meters are addressed and opened. The API, the
// forms and the inventory files follow from it, and know no protocol by name.
type Protocol interface {
	// Properties are the parts of its own address, and its own keys. A protocol that has
	// none uses a meter's link address, point address, read key and write key instead.
	Properties() []Property
	// CheckNew gives an error for each thing that a new meter needs and the input lacks.
	// A line and the required properties are checked for it.
	CheckNew(in MeterInput) []error
	// CheckAccess refuses an address and keys that do not fit together.
	CheckAccess(address Address, keys Keys) error
	// MissingWriteKey names the key that a meter needs before anything is written to it, if it lacks one.
	MissingWriteKey(keys Keys) string
	// Describe gives an address in words for an error, as in "link address 7000".
	Describe(address Address) Message
}

// Translator is a protocol that brings the Spanish of its own labels and errors, in files es/*.json.
type Translator interface {
	Translations() fs.FS
}

// Drivers are the protocols that a node speaks, by the name that a meter gives.
type Drivers map[string]Driver

// Names gives the protocols in order.
func (d Drivers) Names() []string { return slices.Sorted(maps.Keys(d)) }

// PropertiesOf gives some protocols' properties, each with its protocol's name before its own, as in dlms.client.
// That is how forms, files, errors and SOAP name them.
func (d Drivers) PropertiesOf(protocols ...string) (properties []Property) {
	for _, protocol := range protocols {
		if d[protocol] == nil {
			continue
		}
		for _, property := range d[protocol].Properties() {
			property.Name = protocol + "." + property.Name
			properties = append(properties, property)
		}
	}
	return properties
}

// Properties is PropertiesOf for every protocol.
func (d Drivers) Properties() []Property { return d.PropertiesOf(d.Names()...) }

// Translations gives those of the protocols that bring any.
func (d Drivers) Translations() (files []fs.FS) {
	for _, protocol := range d.Names() {
		if translator, is := d[protocol].(Translator); is {
			files = append(files, translator.Translations())
		}
	}
	return files
}

// CanWrite reports whether a meter has the key that writing to it needs.
func (d Drivers) CanWrite(meter Meter) bool {
	driver := d[meter.Protocol]
	return driver != nil && driver.MissingWriteKey(meter.Keys) == ""
}

// CheckNew gives an error for each field that a new meter needs and the input lacks.
func (d Drivers) CheckNew(in MeterInput) (problems []error) {
	if in.Line == nil {
		problems = append(problems, Invalid("line", "a new meter needs one, such as tcp://192.0.2.7:4001"))
	}
	return append(problems, d.checkNewAccess(in)...)
}

// checkNewAccess is the part of CheckNew that also holds for a meter whose protocol changes.
func (d Drivers) checkNewAccess(in MeterInput) (problems []error) {
	protocol := DefaultProtocol
	SetIfGiven(&protocol, in.Protocol)
	for _, property := range d.PropertiesOf(protocol) {
		given := func(p PropertyInput) bool { return p.Name == property.Name && !p.KeepsValue() }
		if property.Required && !slices.ContainsFunc(in.Properties, given) {
			problems = append(problems, Invalid(property.Name, "a new meter needs one"))
		}
	}
	if driver := d[protocol]; driver != nil {
		problems = append(problems, driver.CheckNew(in)...)
	}
	return problems
}

// CheckInput gives what is wrong with an input's address and keys, as far as that shows without the meter on record.
func (d Drivers) CheckInput(in MeterInput) (problems []error) {
	for _, given := range in.Properties {
		if property, known := d.Property(given.Name); !known {
			problems = append(problems, Invalid(given.Name, "there is no such field; check its spelling against /openapi.yaml"))
		} else if err := property.check(given); err != nil {
			problems = append(problems, err)
		}
	}
	if in.Protocol != nil {
		if err := d.checkFieldsFit(*in.Protocol, in); err != nil {
			problems = append(problems, err)
		}
	}
	return problems
}

// Property finds a property by a name such as dlms.client.
func (d Drivers) Property(name string) (_ Property, known bool) {
	protocol, _, _ := strings.Cut(name, ".")
	for _, property := range d.PropertiesOf(protocol) {
		if property.Name == name {
			return property, true
		}
	}
	return Property{}, false
}

// apply gives the meter that an input makes of one on record, or of a NewMeter, apart from its line.
// A meter whose protocol changes loses its address and keys, which mean nothing in the other.
func (d Drivers) apply(meter Meter, in MeterInput) (Meter, error) {
	if in.Protocol != nil && *in.Protocol != meter.Protocol {
		if problems := d.checkNewAccess(in); len(problems) > 0 {
			return meter, problems[0]
		}
		meter.Address, meter.Keys = defaultAddress, Keys{}
	}
	meter = meter.Apply(in)
	driver := d[meter.Protocol]
	if err := d.checkFieldsFit(meter.Protocol, in); err != nil || driver == nil {
		return meter, err
	}
	if properties := d.PropertiesOf(meter.Protocol); len(properties) > 0 {
		if err := setProperties(&meter, properties, in.Properties); err != nil {
			return meter, err
		}
	}
	return meter, driver.CheckAccess(meter.Address, meter.Keys)
}

// checkFieldsFit refuses the address or keys of another protocol. The default link and point addresses pass,
// since every reply and every exported file has them.
func (d Drivers) checkFieldsFit(protocol string, in MeterInput) error {
	var field string
	other := slices.IndexFunc(in.Properties, func(p PropertyInput) bool { return !strings.HasPrefix(p.Name, protocol+".") })
	switch {
	case other >= 0:
		field = in.Properties[other].Name
	case d[protocol] == nil || len(d[protocol].Properties()) == 0:
		return nil
	case in.LinkAddress != nil && *in.LinkAddress != defaultAddress.LinkAddress:
		field = "link_address"
	case in.PointAddress != nil && *in.PointAddress != defaultAddress.PointAddress:
		field = "point_address"
	case in.ReadKey != nil:
		field = "read_key"
	case in.WriteKey != nil:
		field = "write_key"
	default:
		return nil
	}
	return Invalid(field, "this field is not for a meter that speaks %s; leave it out, or change the protocol", protocol)
}
