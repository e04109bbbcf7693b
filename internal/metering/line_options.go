package metering

import (
	"cmp"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// LineOptions are the settings that a user gave; nil leaves one alone.
type LineOptions struct {
	Timeout        *Duration `json:"timeout,omitempty"`
	Retries        *int      `json:"retries,omitempty"`
	ConnectTimeout *Duration `json:"connect_timeout,omitempty"`
	Pause          *Duration `json:"pause,omitempty"`
	Linger         *Duration `json:"linger,omitempty"`
	MaxCall        *Duration `json:"max_call,omitempty"`
	Baud           *int      `json:"baud,omitempty"`
	Format         *string   `json:"format,omitempty"`
}

var formatPattern = regexp.MustCompile(`^[78][NEO][12]$`)

type durationOption struct {
	name        string
	value       **Duration
	least, most time.Duration
}

type numberOption struct {
	name        string
	value       **int
	least, most int
}

func (o *LineOptions) durations() []durationOption {
	return []durationOption{
		{"timeout", &o.Timeout, time.Millisecond, 10 * time.Minute},
		{"connect_timeout", &o.ConnectTimeout, time.Millisecond, 10 * time.Minute},
		{"pause", &o.Pause, 0, time.Minute},
		{"linger", &o.Linger, 0, 10 * time.Minute},
		{"max_call", &o.MaxCall, time.Second, 24 * time.Hour},
	}
}

func (o *LineOptions) numbers() []numberOption {
	return []numberOption{{"retries", &o.Retries, 0, 20}, {"baud", &o.Baud, 300, 921600}}
}

// Over gives the options of o, and those of base that o leaves alone.
func (o LineOptions) Over(base LineOptions) LineOptions {
	return LineOptions{
		Timeout:        cmp.Or(o.Timeout, base.Timeout),
		Retries:        cmp.Or(o.Retries, base.Retries),
		ConnectTimeout: cmp.Or(o.ConnectTimeout, base.ConnectTimeout),
		Pause:          cmp.Or(o.Pause, base.Pause),
		Linger:         cmp.Or(o.Linger, base.Linger),
		MaxCall:        cmp.Or(o.MaxCall, base.MaxCall),
		Baud:           cmp.Or(o.Baud, base.Baud),
		Format:         cmp.Or(o.Format, base.Format),
	}
}

// Check refuses options that are out of range, or mean nothing for the kind.
func (o LineOptions) Check(kind LineKind) error {
	for _, option := range o.durations() {
		if d := *option.value; d != nil && (time.Duration(*d) < option.least || time.Duration(*d) > option.most) {
			return Problemf("%s is %s; it must be from %s to %s", option.name, d, option.least, option.most)
		}
	}
	for _, option := range o.numbers() {
		if n := *option.value; n != nil && (*n < option.least || *n > option.most) {
			return Problemf("%s is %d; it must be from %d to %d", option.name, *n, option.least, option.most)
		}
	}
	if o.Format != nil && !formatPattern.MatchString(*o.Format) {
		return Problemf("format is %q; give data bits, parity and stop bits, as in 8E1 or 8N1", *o.Format)
	}
	if kind != LineSerial && (o.Baud != nil || o.Format != nil) {
		return Problemf("baud and format are for serial lines; set them on the gateway or the modem")
	}
	return nil
}

func parseLineOptions(query string) (LineOptions, error) {
	var options LineOptions
	values, err := url.ParseQuery(query)
	if err != nil {
		return options, Problemf("%q is not a list of options such as timeout=2s&retries=3", query)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if len(values[name]) > 1 {
			return options, Problemf("option %q is given twice", name)
		}
		if err := options.set(name, values.Get(name)); err != nil {
			return options, Wrapf(err, "option %q", name)
		}
	}
	return options, nil
}

func (o *LineOptions) set(name, text string) error {
	for _, option := range o.durations() {
		if option.name == name {
			*option.value = new(Duration)
			return (*option.value).UnmarshalText([]byte(text))
		}
	}
	for _, option := range o.numbers() {
		if option.name == name {
			n, err := strconv.Atoi(text)
			if err != nil {
				return Problemf("%q is not a whole number", text)
			}
			*option.value = &n
			return nil
		}
	}
	if name != "format" {
		return Problemf("unknown; use timeout, retries, connect_timeout, pause, linger, max_call, baud or format")
	}
	o.Format = new(strings.ToUpper(text))
	return nil
}

func (o LineOptions) query() string {
	values := url.Values{}
	for _, option := range o.durations() {
		if d := *option.value; d != nil {
			values.Set(option.name, d.String())
		}
	}
	for _, option := range o.numbers() {
		if n := *option.value; n != nil {
			values.Set(option.name, strconv.Itoa(*n))
		}
	}
	if o.Format != nil {
		values.Set("format", *o.Format)
	}
	return values.Encode()
}
