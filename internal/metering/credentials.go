package metering

import "time"

// Credentials are some of what opens a meter. Nil leaves one out.
type Credentials struct {
	LinkAddress, PointAddress *uint16
	ReadKey, WriteKey         *Key
}

// With gives m, opened by the credentials that c has.
func (m Meter) With(c Credentials) Meter {
	return m.Apply(MeterInput{LinkAddress: c.LinkAddress, PointAddress: c.PointAddress, ReadKey: c.ReadKey, WriteKey: c.WriteKey})
}

// AlternateCredentials holds credentials that a meter may have in place of those on
// record, because they were sent to it and the outcome is not yet known.
type AlternateCredentials struct {
	Credentials
	Since time.Time
}

// AccessUpdate is what a step has to store about opening its meter.
type AccessUpdate struct {
	// Proven have opened the meter, and go on record.
	Proven Credentials
	// Alternate replaces the meter's.
	Alternate AlternateCredentials
	// MovesRecorder gives the fallback's link address to the recorder's other points too.
	MovesRecorder bool
	// Replaced, if set, are the keys that this command is about to replace.
	Replaced *Keys
}
