package service

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"io"
	"time"

	"headend/internal/limit"
)

const (
	ticketLife   = time.Hour
	gzipOverhead = 200
)

// Held is a file or a form that its user has yet to confirm.
type Held struct {
	Data []byte
	// Agreed is the digest of the withdrawal that the user was shown.
	Agreed string
}

func (c Caller) ticketPurpose(purpose string) string { return purpose + ":" + c.actor.Name }

// Ticket packs what is held for the user's page to send back, so that no node has to keep it. It is encrypted, since
// it may hold keys.
func (c Caller) Ticket(purpose string, held Held) ([]byte, error) {
	// This has room for data that does not compress.
	packed := bytes.NewBuffer(limit.Buffer(int64(len(held.Data) + len(held.Data)/1000 + gzipOverhead)))
	packer := gzip.NewWriter(packed)
	packer.ModTime, packer.Comment = c.now(), held.Agreed
	if _, err := packer.Write(held.Data); err != nil {
		return nil, err
	}
	err := packer.Close()
	return c.store.Accounts.SealTicket(c.ticketPurpose(purpose), packed.Bytes()), err
}

// OpenTicket takes a ticket that any node gave this caller for the same purpose, within the hour.
func (c Caller) OpenTicket(purpose string, ticket []byte) (held Held, valid bool) {
	packed, err := c.store.Accounts.OpenTicket(c.ticketPurpose(purpose), ticket)
	if err != nil {
		return held, false
	}
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil || c.now().Sub(unpacker.ModTime) > ticketLife {
		return held, false
	}
	// A gzip stream ends with its data's size.
	size := int64(binary.LittleEndian.Uint32(packed[len(packed)-4:]))
	data := limit.Buffer(size)[:size]
	_, err = io.ReadFull(unpacker, data)
	return Held{Data: data, Agreed: unpacker.Comment}, err == nil
}
