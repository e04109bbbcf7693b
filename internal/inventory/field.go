package inventory

import (
	"math"
	"strings"

	"headend/internal/metering"
)

// field is a column that a file may have.
type field struct {
	name string
	// aliases are its other headings, separated by commas.
	aliases string
	// set stores a cell that is not empty.
	set func(*metering.MeterInput, cell) error
	// clear, if there is one, stores an empty cell.
	clear  func(*metering.MeterInput)
	secret bool
	// textKey marks a key that need not be a number. Any cell of its row could then be a misplaced key, so errors
	// quote none.
	textKey bool
}

var (
	idField = &field{
		name:    "id",
		aliases: "meter, meter id, identifier, identificador, contador, id contador, código, código contador",
		set: func(m *metering.MeterInput, c cell) (err error) {
			m.ID, err = readIdentifier(c)
			return err
		},
	}
	nameField = &field{
		name: "name", aliases: "meter name, nombre, nombre contador, denominación",
		set:   func(m *metering.MeterInput, c cell) error { return store(&m.Name, c, readName) },
		clear: func(m *metering.MeterInput) { m.Name = new("") },
	}
	lineField = &field{
		name: "line", aliases: "line address, connection, línea, dirección línea, conexión",
		set: func(m *metering.MeterInput, c cell) error { return store(&m.Line, c, readCode) },
	}
	readKeyField = &field{
		name: "read_key", secret: true,
		aliases: "key, password, read password, reading key, clave, clave lectura, clave acceso, contraseña, contraseña lectura",
		set:     func(m *metering.MeterInput, c cell) error { return storeKey(&m.ReadKey, c) },
	}
	groupsField = &field{
		name: "groups", aliases: "group, grupos, grupo",
		set:   func(m *metering.MeterInput, c cell) error { return store(&m.Groups, c, readGroups) },
		clear: func(m *metering.MeterInput) { m.Groups = &[]string{} },
	}

	fields = append([]*field{idField, nameField, lineField, readKeyField, groupsField, {
		name: "protocol", aliases: "protocolo",
		set: func(m *metering.MeterInput, c cell) error { return store(&m.Protocol, c, readLowerCase) },
	}, {
		name: "link_address", aliases: "link, link addr, dirección enlace, dir enlace, enlace",
		set: func(m *metering.MeterInput, c cell) error { return store(&m.LinkAddress, c, readAddress) },
	}, {
		name: "point_address",
		aliases: "point, point addr, measuring point, punto, punto medida, dirección punto, dirección punto medida, " +
			"dir punto, dir punto medida, dirección pm, dir pm",
		set: func(m *metering.MeterInput, c cell) error { return store(&m.PointAddress, c, readAddress) },
	}, {
		name: "write_key", secret: true,
		aliases: "write password, writing key, clave escritura, clave programación, clave parametrización, contraseña escritura",
		set:     func(m *metering.MeterInput, c cell) error { return storeKey(&m.WriteKey, c) },
	}, {
		name: "time_zone", aliases: "tz, zona horaria, huso, huso horario",
		set: func(m *metering.MeterInput, c cell) error { return store(&m.TimeZone, c, readCode) },
	}, {
		name: "cups", aliases: "código cups, cups code",
		set:   func(m *metering.MeterInput, c cell) error { return store(&m.CUPS, c, readCode) },
		clear: func(m *metering.MeterInput) { m.CUPS = new("") },
	}, {
		name: "installed_on", aliases: "installed, installation date, install date, fecha instalación, fecha alta, instalado",
		set:   func(m *metering.MeterInput, c cell) error { return store(&m.InstalledOn, c, readDate) },
		clear: func(m *metering.MeterInput) { m.InstalledOn = new(metering.Date) },
	}}, siteFields...)
)

func store[T any](to **T, c cell, read func(cell) (T, error)) error {
	value, err := read(c)
	if err == nil {
		*to = &value
	}
	return err
}

func storeKey(to **metering.Key, c cell) error {
	if bare(c.text) == metering.MaskedKey {
		return nil
	}
	return store(to, c, func(c cell) (metering.Key, error) {
		n, err := readWhole(c, math.MaxUint32)
		return metering.Key(n), err
	})
}

func readAddress(c cell) (uint16, error) {
	n, err := readWhole(c, math.MaxUint16)
	return uint16(n), err
}

// readCode reads text that cannot be a number. A number may be a key in the wrong column, so it is refused here, by an
// error that does not quote it.
func readCode(c cell) (string, error) {
	text := bare(c.text)
	if c.isNumber() || isNumeral(text) {
		return "", metering.Problemf("is a number, which does not belong in this column; check that the row's cells are under their headings")
	}
	return text, nil
}

func readLowerCase(c cell) (string, error) {
	text, err := readCode(c)
	return strings.ToLower(text), err
}

func readName(c cell) (string, error) {
	if c.isNumber() {
		return shownNumber(c)
	}
	return unguard(c.text), nil
}

func readIdentifier(c cell) (string, error) {
	if c.isNumber() {
		return shownNumber(c)
	}
	if c.kind == untyped && isReformattedNumber(trim(c.text)) {
		return "", metering.Problemf("looks like a number that a spreadsheet has rewritten; type it again as text, or put ' before it if it is right")
	}
	if text := trim(c.text); strings.HasPrefix(text, guardMark) {
		return trim(text[len(guardMark):]), nil
	}
	return bare(c.text), nil
}

func readGroups(c cell) ([]string, error) {
	text, err := readIdentifier(c)
	parts := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(";,|", r) })
	groups := []string{}
	for _, part := range parts {
		words := strings.Fields(part)
		// Spaces separate only where nothing else does: "Zona Norte; Tiendas" is not three groups.
		if len(parts) > 1 && len(words) > 1 {
			return nil, metering.Problemf("a group's id has no spaces; join its words with - or _")
		}
		groups = append(groups, words...)
	}
	return groups, err
}
