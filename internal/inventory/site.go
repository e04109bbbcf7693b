package inventory

import (
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"headend/internal/metering"
)

var siteFields = []*field{{
	name: "boundary", aliases: "boundary type, frontera, tipo frontera",
	set:   func(m *metering.MeterInput, c cell) error { return store(&m.Boundary, c, readLowerCase) },
	clear: func(m *metering.MeterInput) { m.Boundary = new("") },
}, {
	name: "side", aliases: "boundary side, lado, lado frontera",
	set:   func(m *metering.MeterInput, c cell) error { return store(&m.Side, c, readLowerCase) },
	clear: func(m *metering.MeterInput) { m.Side = new("") },
}, {
	name: "reverse_wired", aliases: "reverse wiring, wired in reverse, conexión invertida, cableado invertido",
	set:   func(m *metering.MeterInput, c cell) error { return store(&m.ReverseWired, c, readYesOrNo) },
	clear: func(m *metering.MeterInput) { m.ReverseWired = new(false) },
}, {
	// Headings that do not name the unit are not aliases, since theirs may be watts.
	name: "contracted_kw", aliases: "contracted power kw, potencia contratada kw",
	set:   func(m *metering.MeterInput, c cell) error { return store(&m.ContractedKW, c, readPowers) },
	clear: func(m *metering.MeterInput) { m.ContractedKW = &[]float64{} },
}}

func readYesOrNo(c cell) (bool, error) {
	switch fold(bare(c.text)) {
	case "yes", "y", "true", "si", "s", "verdadero", "x":
		return true, nil
	case "no", "n", "false", "falso":
		return false, nil
	}
	if bit, err := readWhole(c, 1); err == nil {
		return bit == 1, nil
	}
	return false, metering.Problemf("is neither yes nor no")
}

var (
	powerPattern = regexp.MustCompile(`^[0-9]+([.,][0-9]+)?$`)
	// spacedPattern may be one power in thousands, or two.
	spacedPattern = regexp.MustCompile(`^[1-9][0-9]{0,2}( [0-9]{3})+([.,][0-9]+)?$`)
)

// isPower reports whether text is a power. An exponent is allowed, unless it stands for digits that are not shown.
func isPower(text string) bool {
	if parts := scientificPattern.FindStringSubmatch(text); parts != nil {
		exponent, _ := strconv.Atoi(parts[3])
		return exponent <= len(parts[2])
	}
	return powerPattern.MatchString(text)
}

func readPowers(c cell) (powers []float64, err error) {
	for text := range strings.FieldsFuncSeq(width.Narrow.String(bare(c.text)), func(r rune) bool { return r == ';' || r == '|' }) {
		if text = trim(text); !c.isNumber() && (ambiguousPattern.MatchString(text) || spacedPattern.MatchString(text)) {
			return nil, metering.Problemf("is ambiguous; write thousands with no mark, as in 1500, and three decimals with a fourth, as in 15.0010")
		}
		kw, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
		if err != nil || c.kind == formattedNumber || !isPower(text) {
			return nil, metering.Problemf("is not a power in kW such as 120 or 17.5, nor one for each tariff period, with ; between them")
		}
		powers = append(powers, kw)
	}
	return powers, nil
}

func writePowers(m metering.Meter) string {
	texts := make([]string, len(m.ContractedKW))
	for i, kw := range m.ContractedKW {
		if texts[i] = strconv.FormatFloat(kw, 'f', -1, 64); ambiguousPattern.MatchString(texts[i]) {
			texts[i] += "0"
		}
	}
	return strings.Join(texts, ";")
}

func writeWiring(m metering.Meter) string {
	if m.ReverseWired {
		return "yes"
	}
	return "no"
}
