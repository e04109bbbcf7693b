package metering

import "time"

// Credentials are some of the addresses and keys that open an IEC 102 meter. A nil field is left as it is.
type Credentials struct {
	LinkAddress, PointAddress *uint16
	ReadKey, WriteKey         *Key
}

// With gives m with the credentials that c sets.
func (m Meter) With(c Credentials) Meter {
	return m.Apply(MeterInput{LinkAddress: c.LinkAddress, PointAddress: c.PointAddress, ReadKey: c.ReadKey, WriteKey: c.WriteKey})
}

// AlternateCredentials holds credentials that a meter may have in place of those on
// record, because they were sent to it and the outcome is not yet known.
type AlternateCredentials struct {
	Credentials
	Since time.Time
}

// AccessUpdate is what a command has learnt about a meter's addresses and keys, to be stored with its step.
type AccessUpdate struct {
	// Proven are the credentials that have opened the meter. They go on record.
	Proven Credentials
	// Alternate replaces the meter's.
	Alternate AlternateCredentials
	// MovesRecorder gives the alternate link address to the recorder's other points too.
	MovesRecorder bool
	// Replaced, if set, are the keys that this command is about to replace.
	Replaced *Keys
}
