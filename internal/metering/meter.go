package metering

import (
	"cmp"
	"encoding/json"
	"time"
)

// Meter is one measuring point of one recorder.
type Meter struct {
	ID       string `json:"id"`
	Name     string `json:"name"`
	Protocol string `json:"protocol"`
	// Line is the line's address, with the options set on it.
	Line   string `json:"line"`
	LineID int64  `json:"line_id,string"`
	Address
	TimeZone    string    `json:"time_zone"`
	CUPS        string    `json:"cups"`
	Groups      []string  `json:"groups"`
	InstalledOn Date      `json:"installed_on,omitzero"`
	CreatedAt   time.Time `json:"created_at"`
	RemovedAt   time.Time `json:"removed_at,omitzero"`
	Site
	// SummerTime is the habit that an operator has set.
	SummerTime SummerTime `json:"summer_time,omitempty"`
	// Programmable says that the key which writing needs is on record.
	Programmable bool     `json:"programmable"`
	Capabilities []string `json:"capabilities"`

	// Serial is the number recorded at the first contact.
	Serial string `json:"serial,omitempty"`
	// SerialChecked is false while the meter has not given its number, or
	// refused it at the last contact.
	SerialChecked bool `json:"serial_checked"`
	// SeenSerial is a different serial number that has answered at this address. It stays until an admin accepts the
	// swap.
	SeenSerial string `json:"seen_serial,omitempty"`
	Model      string `json:"model,omitempty"`
	Firmware   string `json:"firmware,omitempty"`
	// Swaps are the replacements of its equipment.
	Swaps Swaps `json:"swaps,omitempty"`
	// SummerTimeSeen is the habit in Timekeeping.
	SummerTimeSeen SummerTime  `json:"summer_time_seen,omitempty"`
	Timekeeping    Timekeeping `json:"-"`
	Health

	Keys Keys `json:"-"`
	// Notes are what the driver has learnt of this meter. Only the driver reads them.
	Notes json.RawMessage `json:"-"`
}

// MarshalJSON adds a protocol's own address, as an object under the protocol's name.
func (m Meter) MarshalJSON() ([]byte, error) {
	type plain Meter
	out, err := marshalUnescaped(plain(m))
	if err != nil || m.Own == "" {
		return out, err
	}
	return WithMember(out, m.Protocol, []byte(m.Own)), nil
}

// Health says how well a meter has been answering.
type Health struct {
	LastContact     time.Time `json:"last_contact,omitzero"`
	LastCompleteDay Date      `json:"last_complete_day,omitzero"`
	DriftSeconds    *float64  `json:"drift_seconds,omitempty"`
	Fault           *Error    `json:"fault,omitempty"`
	FaultSince      time.Time `json:"fault_since,omitzero"`
}

// Zone is the meter's time zone.
func (m Meter) Zone() *time.Location { return MustZone(m.TimeZone) }

// Habit is how the meter keeps summer time: as an operator has set, or else as the meter has shown.
func (m Meter) Habit() SummerTime { return cmp.Or(m.SummerTime, m.Timekeeping.Seen.Habit) }

// MeterInput is a meter as a user saves it. A field that is nil keeps its
// value, or takes its default in a new meter.
type MeterInput struct {
	ID           string    `json:"id"`
	Name         *string   `json:"name"`
	Protocol     *string   `json:"protocol"`
	Line         *string   `json:"line"`
	LinkAddress  *uint16   `json:"link_address"`
	PointAddress *uint16   `json:"point_address"`
	ReadKey      *Key      `json:"read_key"`
	WriteKey     *Key      `json:"write_key"`
	TimeZone     *string   `json:"time_zone"`
	CUPS         *string   `json:"cups"`
	Groups       *[]string `json:"groups"`
	InstalledOn  *Date     `json:"installed_on"`

	Boundary     *string    `json:"boundary"`
	Side         *string    `json:"side"`
	ReverseWired *bool      `json:"reverse_wired"`
	ContractedKW *[]float64 `json:"contracted_kw"`

	SummerTime *SummerTime `json:"summer_time"`

	// Properties are the protocol's own address and keys. Those that are not listed keep their values.
	Properties []PropertyInput `json:"properties,omitempty"`
}

// NewMeter gives a meter with the defaults.
func NewMeter(id string, now time.Time) Meter {
	return Meter{ID: id, Protocol: DefaultProtocol, Address: defaultAddress, TimeZone: DefaultZone, Groups: []string{}, CreatedAt: now}
}

// Apply gives m with the fields that in sets, other than its line and its properties. Drivers.Edited checks it and sets those.
func (m Meter) Apply(in MeterInput) Meter {
	SetIfGiven(&m.Name, in.Name)
	SetIfGiven(&m.Protocol, in.Protocol)
	SetIfGiven(&m.LinkAddress, in.LinkAddress)
	SetIfGiven(&m.PointAddress, in.PointAddress)
	SetIfGiven(&m.Keys.Read, in.ReadKey)
	SetIfGiven(&m.TimeZone, in.TimeZone)
	SetIfGiven(&m.CUPS, in.CUPS)
	SetIfGiven(&m.Groups, in.Groups)
	SetIfGiven(&m.InstalledOn, in.InstalledOn)
	if in.Boundary != nil && *in.Boundary != m.Boundary {
		m.Boundary, m.Side = *in.Boundary, ""
	}
	SetIfGiven(&m.Side, in.Side)
	SetIfGiven(&m.ReverseWired, in.ReverseWired)
	SetIfGiven(&m.ContractedKW, in.ContractedKW)
	SetIfGiven(&m.SummerTime, in.SummerTime)
	m.Keys.Write = cmp.Or(in.WriteKey, m.Keys.Write)
	return m
}

// SharesSessionWith reports whether a session that was opened for m can also serve other.
func (m Meter) SharesSessionWith(other Meter) bool {
	return m.ID == other.ID && m.Protocol == other.Protocol && m.LineID == other.LineID && m.Address == other.Address &&
		m.Keys.Equal(other.Keys) && m.TimeZone == other.TimeZone && m.SummerTime == other.SummerTime
}

// Target gives what a driver needs to open the meter.
func (m Meter) Target() Target {
	return Target{Address: m.Address, Keys: m.Keys, Zone: m.Zone(), SummerTime: m.SummerTime, Seen: m.Timekeeping.Seen}
}
