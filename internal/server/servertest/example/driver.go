// Package example is a whole protocol in little, for tests and as a pattern for a real one. Its meters are
// picked by a station's name and a socket, are opened by a passphrase, and keep twelve channels with registers in Wh.
//
// A request and each line of its answer are words and a line feed:
//
//	OPEN station socket passphrase    OK serial, or DENIED
//	CURVE after until                 a line "end status value ..." for each quarter-hour, and then END
//
// Times are seconds since 1970.
package example

import (
	"embed"
	"io/fs"
	"regexp"

	"headend/internal/metering"
)

// Name is what a meter gives as its protocol.
const Name = "example"

// Driver speaks the protocol.
type Driver struct{}

type address struct {
	Station string `json:"station"`
	Socket  int    `json:"socket"`
}

type keys struct {
	Passphrase metering.Secret `json:"passphrase"`
}

// Properties are the fields of address and keys.
func (Driver) Properties() []metering.Property {
	return []metering.Property{
		{Name: "station", Label: "Station", Required: true, Check: checkWord},
		{Name: "socket", Label: "Socket", Number: true, Default: "1"},
		{Name: "passphrase", Label: "Passphrase", Required: true, Secret: true, Check: checkWord},
	}
}

var wordPattern = regexp.MustCompile(`^[!-~]+$`)

func checkWord(value string) error {
	if !wordPattern.MatchString(value) {
		return metering.Problemf("use one word, with no accents")
	}
	return nil
}

// CheckNew wants nothing beyond the required properties.
func (Driver) CheckNew(metering.MeterInput) []error { return nil }

// CheckAccess refuses a passphrase that the meter's address would give away.
func (Driver) CheckAccess(a metering.Address, k metering.Keys) error {
	at, secret, err := decode(a, k)
	if err == nil && string(secret.Passphrase) == at.Station {
		return metering.Invalid(Name+".passphrase", "it must differ from the station's name")
	}
	return err
}

func decode(a metering.Address, k metering.Keys) (at address, secret keys, err error) {
	if at, err = metering.DecodeAddress[address](a); err == nil {
		secret, err = metering.DecodeKeys[keys](k)
	}
	return at, secret, err
}

// MissingWriteKey names none: the passphrase opens everything.
func (Driver) MissingWriteKey(metering.Keys) string { return "" }

// Describe gives the station and the socket.
func (Driver) Describe(a metering.Address) metering.Message {
	at, _ := metering.DecodeAddress[address](a)
	return metering.Messagef("socket %d of station %s", at.Socket, at.Station)
}

//go:embed es
var translations embed.FS

// Translations has the Spanish of this package's labels and errors.
func (Driver) Translations() fs.FS { return translations }
