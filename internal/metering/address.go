package metering

// Address picks one meter among those on a line. It can be compared with ==.
type Address struct {
	// LinkAddress and PointAddress are IEC 102's. They were released as fields of every meter.
	LinkAddress  uint16 `json:"link_address"`
	PointAddress uint16 `json:"point_address"`
	// Own is the address in any other protocol.
	Own OwnAddress `json:"-"`
}

var defaultAddress = Address{PointAddress: 1}

// OwnAddress is a JSON object of a protocol's properties that are not secret.
type OwnAddress string

// Keys open a meter.
type Keys struct {
	// Read and Write are IEC 102's. Write is nil when none is on record.
	Read  Key
	Write *Key
	// Own is a JSON object of any other protocol's secret properties.
	Own Secret
}

// Equal reports whether both hold the same keys.
func (k Keys) Equal(other Keys) bool {
	return k.Read == other.Read && keyDigits(k.Write) == keyDigits(other.Write) && k.Own == other.Own
}

// DecodeAddress gives a protocol's own address as its driver's struct.
func DecodeAddress[T any](address Address) (T, error) {
	return decodeProperties[T](string(address.Own))
}

// DecodeKeys gives a protocol's own keys as its driver's struct, whose fields should be of type Secret.
func DecodeKeys[T any](keys Keys) (T, error) { return decodeProperties[T](string(keys.Own)) }

func decodeProperties[T any](object string) (properties T, err error) {
	err = DecodeJSON([]byte(object), &properties)
	return properties, err
}
