package store

// SealTicket encrypts data for a client to hold and bring back, to any node of this database.
func (s Accounts) SealTicket(purpose string, data []byte) []byte {
	return s.secrets.seal(entrustedLabel(purpose), data)
}

// OpenTicket opens what Entrust gave for the same purpose. It fails on anything else, and once the secret key is rotated.
func (s Accounts) OpenTicket(purpose string, sealed []byte) ([]byte, error) {
	return s.secrets.unseal(entrustedLabel(purpose), sealed)
}

// entrustedLabel keeps what a client brings from being taken for a stored value.
func entrustedLabel(purpose string) string { return "entrusted " + purpose }
