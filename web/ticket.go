package web

import (
	"bytes"
	"crypto/rand"
	"encoding/base64"
	"io"
)

var ticketEncoding = base64.RawURLEncoding

// pageTicket is a sealed ticket in a page's form. It may be as large as an inventory, so it is sent straight to the
// browser and not through the template.
type pageTicket struct {
	// placeholder is written by the template where the ticket goes.
	placeholder string
	sealed      []byte
}

// embedTicket puts a ticket in the page, and gives the placeholder for the template to write.
func (req *pageRequest) embedTicket(ticket []byte) (placeholder string) {
	req.ticket = pageTicket{placeholder: rand.Text(), sealed: ticket}
	return req.ticket.placeholder
}

// send writes a page, with the ticket in it if there is one. It can fail only because the client has gone.
func (t pageTicket) send(w io.Writer, page []byte) {
	if before, after, found := bytes.Cut(page, []byte(t.placeholder)); found && t.placeholder != "" {
		_, _ = w.Write(before)
		encoder := base64.NewEncoder(ticketEncoding, w)
		_, _ = encoder.Write(t.sealed)
		_ = encoder.Close()
		page = after
	}
	_, _ = w.Write(page)
}
