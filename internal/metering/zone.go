package metering

import (
	"sync"
	"time"
	_ "time/tzdata" // Bills must not depend on the host having zone files.
)

// DefaultZone is the zone of a meter that names none.
const DefaultZone = "Europe/Madrid"

var zones sync.Map

// LoadZone gives the named IANA zone, always as the same pointer. The host's
// own zone is refused, since readings would change with the host.
func LoadZone(name string) (*time.Location, error) {
	if zone, loaded := zones.Load(name); loaded {
		return zone.(*time.Location), nil
	}
	zone, err := time.LoadLocation(name)
	if err != nil || name == "" || name == "Local" || name == "localtime" {
		return nil, Problemf("%q is not a time zone; use a name such as Europe/Madrid or Atlantic/Canary", name)
	}
	shared, _ := zones.LoadOrStore(name, zone)
	return shared.(*time.Location), nil
}

// MustZone is LoadZone for a name that was checked before it was stored.
func MustZone(name string) *time.Location {
	zone, err := LoadZone(name)
	if err != nil {
		panic(err)
	}
	return zone
}
