package soap

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"headend/api/soap/schema"
	"headend/internal/metering"
)

const (
	addressingNamespace = "http://www.w3.org/2005/08/addressing"
	// longestMessageID bounds what a reply repeats.
	longestMessageID = 4096
)

// ourRoles are the values of a header's actor or role that mean this server.
var ourRoles = []string{
	"", "http://schemas.xmlsoap.org/soap/actor/next", soap12.namespace + "/role/next", soap12.namespace + "/role/ultimateReceiver",
}

func (r *request) readHeaders(headers []*schema.Node) (err error) {
	for _, header := range headers {
		// Some clients leave these attributes without a namespace.
		within := []string{soap11.namespace, soap12.namespace, ""}
		switch name := header.Name; {
		case !slices.Contains(ourRoles, cmp.Or(header.Attribute("actor", within...), header.Attribute("role", within...))):
		case name.Space == securityNamespace && name.Local == "Security":
			err = cmp.Or(err, r.readSecurity(header))
		case name.Space == addressingNamespace:
			err = cmp.Or(err, r.readAddressing(header))
		case header.Flag("mustUnderstand", within...):
			return fault{code: mustUnderstand, header: name, error: invalid(
				"the header %s in the namespace %q is marked mustUnderstand, and is not understood; leave it out", name.Local, name.Space)}
		}
	}
	return err
}

func (r *request) readAddressing(header *schema.Node) error {
	switch name := header.Name.Local; name {
	case "MessageID":
		if len(header.Text) > longestMessageID {
			return metering.Invalid(name, "it is longer than %d bytes", longestMessageID)
		}
		r.relatesTo, r.messageID = header.Text, cmp.Or(r.messageID, header.Text)
	case "ReplyTo", "FaultTo":
		if address := header.Child("Address").Text; address != "" && address != addressingNamespace+"/anonymous" {
			return metering.Invalid(name,
				"a request cannot name its own destination; the reply comes on this connection, and an admin registers destinations for notifications")
		}
	}
	return nil
}

// openReply begins the reply's envelope, which uses WS-Addressing, and has a Timestamp, if the request did.
func (r request) openReply(now func() time.Time, action string, headers ...string) []byte {
	headers = append(headers, r.timestamp.answer(now))
	if r.relatesTo != "" {
		headers = append(headers, `<Action xmlns="`+addressingNamespace+`">`+action+`</Action>`,
			`<RelatesTo xmlns="`+addressingNamespace+`">`+escaped(r.relatesTo)+`</RelatesTo>`)
	}
	return r.version.open(strings.Join(headers, ""))
}

func escaped(text string) string { return string(schema.AppendText(nil, text)) }
