package web

import (
	"net/url"
	"strconv"
	"strings"

	"headend/internal/metering"
)

// formValues are the values that a form opens with. A zero leaves its field empty.
type formValues url.Values

func (s formValues) text(name, text string) { url.Values(s).Set(name, text) }

func (s formValues) whole(name string, number int) {
	if number != 0 {
		s.text(name, strconv.Itoa(number))
	}
}

func (s formValues) tick(name string, on bool) {
	if on {
		s.text(name, "true")
	}
}

func (s formValues) duration(name string, length metering.Duration) {
	if length != 0 {
		s.text(name, briefDuration(length))
	}
}

// briefDuration writes 48h for 48h0m0s.
func briefDuration(length metering.Duration) string {
	return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(length.String())
}
