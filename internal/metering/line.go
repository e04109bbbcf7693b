package metering

import "time"

// LineKind is how a line is reached.
type LineKind string

// The kinds of line, which are also their address schemes.
const (
	LineTCP    LineKind = "tcp"
	LineSerial LineKind = "serial"
	LineModem  LineKind = "modem"
)

// Line is what one caller at a time can hold.
type Line struct {
	ID      int64       `json:"id,string"`
	Address LineAddress `json:"address"`
	Kind    LineKind    `json:"kind"`
	// Options are what was set for this line; Settings adds its kind's defaults.
	Options  LineOptions  `json:"options"`
	Settings LineSettings `json:"settings"`
	Meters   int          `json:"meters"`
	Busy     bool         `json:"busy"`
	// Failures counts the calls in a row that did not connect.
	Failures int       `json:"failures"`
	RetryAt  time.Time `json:"retry_at,omitzero"`
	Fault    *Error    `json:"fault,omitempty"`
}

// LineSettings are the settings in force.
type LineSettings struct {
	// Timeout is the wait for one reply; Retries is how often a frame is repeated.
	Timeout Duration `json:"timeout"`
	Retries int      `json:"retries"`
	// ConnectTimeout is the wait for a gateway to accept, or a number to answer.
	ConnectTimeout Duration `json:"connect_timeout"`
	// Pause is the silence between connecting and the first frame.
	Pause Duration `json:"pause"`
	// Linger keeps an idle call open after an urgent command.
	Linger  Duration `json:"linger"`
	MaxCall Duration `json:"max_call"`
	// Baud and Format are for serial lines.
	Baud   int    `json:"baud,omitempty"`
	Format string `json:"format,omitempty"`
}

func defaultSettings(kind LineKind) LineSettings {
	const second, minute = Duration(time.Second), Duration(time.Minute)
	switch kind {
	case LineSerial:
		return LineSettings{Timeout: 2 * second, Retries: 3, ConnectTimeout: 5 * second, MaxCall: 60 * minute, Baud: 9600, Format: "8E1"}
	case LineModem:
		return LineSettings{Timeout: 10 * second, Retries: 3, ConnectTimeout: 80 * second, Pause: second, Linger: 20 * second, MaxCall: 20 * minute}
	default:
		return LineSettings{Timeout: 5 * second, Retries: 2, ConnectTimeout: 15 * second, MaxCall: 60 * minute}
	}
}

// NewLine gives the line at address, with options over its kind's defaults.
func NewLine(address LineAddress, options LineOptions) Line {
	s := defaultSettings(address.Kind)
	SetIfGiven(&s.Timeout, options.Timeout)
	SetIfGiven(&s.Retries, options.Retries)
	SetIfGiven(&s.ConnectTimeout, options.ConnectTimeout)
	SetIfGiven(&s.Pause, options.Pause)
	SetIfGiven(&s.Linger, options.Linger)
	SetIfGiven(&s.MaxCall, options.MaxCall)
	SetIfGiven(&s.Baud, options.Baud)
	SetIfGiven(&s.Format, options.Format)
	return Line{Address: address, Kind: address.Kind, Options: options, Settings: s}
}

// SetIfGiven sets a field to the value that was given, if one was.
func SetIfGiven[T any](field, given *T) {
	if given != nil {
		*field = *given
	}
}

// Wire gives a connection to the line the line's settings.
func (l Line) Wire(conn Conn, now func() time.Time, tap Tap) Wire {
	return Wire{Conn: conn, Address: l.Address, Timeout: time.Duration(l.Settings.Timeout), Retries: l.Settings.Retries, Now: now, Tap: tap}
}
