package iec102

import "headend/internal/metering"

// Properties gives none: this protocol's addresses and keys are fields of every meter.
func (Driver) Properties() []metering.Property { return nil }

// CheckNew wants a link address and a read key. Zero is a value of both, so neither can have a default.
func (Driver) CheckNew(in metering.MeterInput) (problems []error) {
	if in.LinkAddress == nil {
		problems = append(problems, metering.Invalid("link_address", "a new meter needs one, from 0 to 65535"))
	}
	if in.ReadKey == nil {
		problems = append(problems, metering.Invalid("read_key", "a new meter needs one"))
	}
	return problems
}

// CheckAccess takes any addresses and keys.
func (Driver) CheckAccess(metering.Address, metering.Keys) error { return nil }

// MissingWriteKey names the write key, unless one is on record.
func (Driver) MissingWriteKey(keys metering.Keys) string {
	if keys.Write == nil {
		return "write_key"
	}
	return ""
}

// Describe gives the link address, which is what picks a recorder on its line.
func (Driver) Describe(address metering.Address) metering.Message {
	return metering.Messagef("link address %d", address.LinkAddress)
}

// sessionKey is the key that a session is opened with.
func sessionKey(target metering.Target) metering.Key {
	if target.Writes && target.Keys.Write != nil {
		return *target.Keys.Write
	}
	return target.Keys.Read
}
