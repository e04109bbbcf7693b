package web

import (
	"bytes"
	"crypto/rand"
	"encoding/base64"
	"io"
)

var ticketEncoding = base64.RawURLEncoding

// carriedTicket is a ticket that a page holds in a form. It may be as large as
// an inventory, so it goes straight to the browser and not through the template.
type carriedTicket struct {
	// mark stands in its place until then.
	mark   string
	sealed []byte
}

// carry gives what the template writes in the ticket's place.
func (v *visit) carry(ticket []byte) (mark string) {
	v.ticket = carriedTicket{mark: rand.Text(), sealed: ticket}
	return v.ticket.mark
}

// send writes a page, with the ticket in it if there is one. It can fail only because the client has gone.
func (t carriedTicket) send(w io.Writer, page []byte) {
	if before, after, found := bytes.Cut(page, []byte(t.mark)); found && t.mark != "" {
		_, _ = w.Write(before)
		encoder := base64.NewEncoder(ticketEncoding, w)
		_, _ = encoder.Write(t.sealed)
		_ = encoder.Close()
		page = after
	}
	_, _ = w.Write(page)
}
