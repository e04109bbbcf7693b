package store

import (
	"bytes"
	"compress/flate"
	"encoding/json"
	"errors"
	"io"

	"headend/internal/metering"
)

// storedChange is a MeterChange as it is stored in a part of an import. Its own fields replace those that would not
// survive JSON: a key marshals masked, and an empty date would come back as 1970.
type storedChange struct {
	metering.MeterInput
	ReadKey     *uint32                 `json:"read_key"`
	WriteKey    *uint32                 `json:"write_key"`
	InstalledOn *int                    `json:"installed_on"`
	Properties  []metering.PropertyText `json:"properties,omitempty"`
}

// partPacker writes changes as compressed JSON. It is kept for its buffers.
type partPacker struct {
	packed     bytes.Buffer
	compressor *flate.Writer
}

// pack returns bytes that are valid until the next call.
func (p *partPacker) pack(changes []MeterChange) (_ []byte, err error) {
	if p.compressor == nil {
		if p.compressor, err = flate.NewWriter(nil, flate.BestSpeed); err != nil {
			return nil, err
		}
	}
	p.packed.Reset()
	p.compressor.Reset(&p.packed)
	encoder := json.NewEncoder(p.compressor)
	for _, change := range changes {
		in := change.MeterInput
		if change.Line != nil {
			in.Line = new(change.Line.Address.With(change.Line.Options))
		}
		in.Groups, in.ContractedKW = notNull(in.Groups), notNull(in.ContractedKW)
		stored := storedChange{in, (*uint32)(in.ReadKey), (*uint32)(in.WriteKey), (*int)(in.InstalledOn), nil}
		for _, property := range in.Properties {
			stored.Properties = append(stored.Properties,
				metering.PropertyText{Name: property.Name, Value: string(property.Value)})
		}
		if err := encoder.Encode(stored); err != nil {
			return nil, err
		}
	}
	err = p.compressor.Close()
	return p.packed.Bytes(), err
}

// notNull keeps a list that is cleared from coming back as one that was left out.
func notNull[T any](list *[]T) *[]T {
	if list != nil && *list == nil {
		return &[]T{}
	}
	return list
}

func unpackPart(packed []byte) (changes []MeterChange, err error) {
	decoder := json.NewDecoder(flate.NewReader(bytes.NewReader(packed)))
	for {
		var stored storedChange
		if err := decoder.Decode(&stored); errors.Is(err, io.EOF) {
			return changes, nil
		} else if err != nil {
			return nil, err
		}
		change := MeterChange{MeterInput: stored.MeterInput}
		change.ReadKey, change.WriteKey = (*metering.Key)(stored.ReadKey), (*metering.Key)(stored.WriteKey)
		change.InstalledOn = (*metering.Date)(stored.InstalledOn)
		for _, property := range stored.Properties {
			change.Properties = append(change.Properties,
				metering.PropertyInput{Name: property.Name, Value: metering.Secret(property.Value)})
		}
		if stored.Line != nil {
			change.Line = &LineInput{}
			if change.Line.Address, change.Line.Options, err = metering.ParseLine(*stored.Line); err != nil {
				return nil, err
			}
		}
		changes = append(changes, change)
	}
}
