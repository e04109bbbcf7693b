package web

import (
	"net/url"
	"strconv"
	"strings"

	"headend/internal/metering"
)

// formStart is the values that a form opens with. Zeros are left empty.
type formStart url.Values

func (s formStart) text(name, text string) { url.Values(s).Set(name, text) }

func (s formStart) whole(name string, number int) {
	if number != 0 {
		s.text(name, strconv.Itoa(number))
	}
}

func (s formStart) tick(name string, on bool) {
	if on {
		s.text(name, "true")
	}
}

func (s formStart) duration(name string, length metering.Duration) {
	if length != 0 {
		s.text(name, briefDuration(length))
	}
}

// briefDuration writes 48h for 48h0m0s.
func briefDuration(length metering.Duration) string {
	return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(length.String())
}
