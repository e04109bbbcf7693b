package service

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"io"
	"time"
)

const ticketLife = time.Hour

// Held is a file or a form that waits for its user to confirm it.
type Held struct {
	Data []byte
	// Agreed is the digest of the withdrawal that the user was shown.
	Agreed string
}

func (c Caller) ticketPurpose(purpose string) string { return purpose + ":" + c.actor.Name }

// Ticket gives what is held to the user's page, encrypted since it holds keys. So no node has to keep it.
func (c Caller) Ticket(purpose string, held Held) (string, error) {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	packer.ModTime, packer.Comment = c.now(), held.Agreed
	if _, err := packer.Write(held.Data); err != nil {
		return "", err
	}
	err := packer.Close()
	return base64.RawURLEncoding.EncodeToString(c.store.Entrust(c.ticketPurpose(purpose), packed.Bytes())), err
}

// OpenTicket takes a ticket that any node gave this caller for the same purpose, within the hour.
func (c Caller) OpenTicket(purpose, ticket string) (held Held, valid bool) {
	sealed, err := base64.RawURLEncoding.DecodeString(ticket)
	if err != nil {
		return held, false
	}
	packed, err := c.store.Reclaim(c.ticketPurpose(purpose), sealed)
	if err != nil {
		return held, false
	}
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil || c.now().Sub(unpacker.ModTime) > ticketLife {
		return held, false
	}
	data, err := io.ReadAll(unpacker)
	return Held{Data: data, Agreed: unpacker.Comment}, err == nil
}
