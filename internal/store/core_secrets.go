package store

import (
	"encoding/binary"

	"headend/internal/metering"
)

// SealedColumn is a column of encrypted values. Label makes a value's label from its row's IDColumn.
type SealedColumn struct {
	Table, Name, IDColumn string
	Label                 func(id string) string
}

func always(label string) func(string) string { return func(string) string { return label } }

// SealedColumns has every column whose name starts with "sealed"; a rotation is refused if one is missing.
var SealedColumns = []SealedColumn{
	{"meters", "sealed_keys", "id", keysLabel},
	{"meters", "sealed_secrets", "id", secretsLabel},
	{"fallbacks", "sealed", "meter_id", alternateLabel},
	{"replaced_keys", "sealed_keys", "command_id", replacedLabel},
	{"discoveries", "sealed_key", "id", always(discoveryLabel)},
	{"import_parts", "sealed", "id", always(importLabel)},
	{"commands", "sealed_params", "id", always(paramsLabel)},
	{"batches", "sealed_params", "id", always(paramsLabel)},
	{"schedules", "sealed_params", "id", always(paramsLabel)},
	{"modem_pools", "sealed", "id", poolLabel},
	{"destinations", "sealed_secret", "id", secretLabel},
	{"destinations", "sealed_authorization", "id", authorizationLabel},
}

// keySize is the size of a metering.Key in bytes.
const keySize = 4

func (s *core) sealKeys(label string, keys metering.Keys) []byte {
	plain := binary.BigEndian.AppendUint32(nil, uint32(keys.Read))
	if keys.Write != nil {
		plain = binary.BigEndian.AppendUint32(plain, uint32(*keys.Write))
	}
	return s.secrets.Seal(label, plain)
}

func (s *core) unsealKeys(label string, sealed []byte) (keys metering.Keys, err error) {
	plain, err := s.secrets.Unseal(label, sealed)
	if len(plain) >= keySize {
		keys.Read = metering.Key(binary.BigEndian.Uint32(plain))
	}
	if len(plain) >= 2*keySize {
		keys.Write = new(metering.Key(binary.BigEndian.Uint32(plain[keySize:])))
	}
	return keys, err
}
