package soap

import (
	"cmp"
	"strings"
	"time"

	"headend/api/soap/schema"
	"headend/internal/metering"
)

const (
	securityNamespace = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd"
	utilityNamespace  = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd"

	// clockSkew is how far a client's clock may be behind ours, and how long a reply's Timestamp lasts.
	clockSkew = 5 * time.Minute
	// WS-Security wants UTC, to the millisecond at most.
	timestampLayout = "2006-01-02T15:04:05.000Z"
)

// timestamp is what a request's WS-Security Timestamps say.
type timestamp struct {
	given bool
	// expires is the earliest of them, or nil if none expires.
	expires *time.Time
}

func securityFault(code string, err error) error {
	return fault{code: senderFault, securityCode: code, error: err}
}

func (r *request) readSecurity(header *schema.Node) (err error) {
	for _, child := range header.Children {
		if child.Name.Local == "Timestamp" && err == nil {
			err = r.timestamp.read(child)
		}
	}
	return cmp.Or(err, r.readPassword(header.Child("UsernameToken").Child("Password")))
}

func (r *request) readPassword(password *schema.Node) error {
	if password.Text == "" || r.token != "" {
		return nil
	}
	r.token, r.tokenInEnvelope = password.Text, true
	if strings.HasSuffix(password.Attribute("Type", ""), "PasswordDigest") {
		return securityFault("UnsupportedSecurityToken",
			metering.Errorf(metering.CodeUnauthorized,
				"a PasswordDigest cannot be checked, since only hashes of tokens are kept; send the token as PasswordText"))
	}
	return nil
}

func (t *timestamp) read(node *schema.Node) error {
	t.given = true
	for _, child := range node.Children {
		if child.Name.Local != "Expires" || child.Text == "" {
			continue
		}
		expires, ok := parseExpires(child.Text)
		if !ok {
			return securityFault("InvalidSecurity",
				metering.Invalid("Expires", "%.60q is not a time; write it in UTC, as in 2026-06-01T08:00:00Z", child.Text))
		}
		if t.expires == nil || expires.Before(*t.expires) {
			t.expires = &expires
		}
	}
	return nil
}

// parseExpires takes a time with no offset for UTC, and an offset with no colon, as some libraries write it.
func parseExpires(text string) (time.Time, bool) {
	const longest = 64
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04:05-0700"} {
		if t, err := time.Parse(layout, text[:min(len(text), longest)]); err == nil && len(text) <= longest {
			return t, true
		}
	}
	return time.Time{}, false
}

func (t timestamp) check(now time.Time) error {
	if t.expires == nil || now.Sub(*t.expires) <= clockSkew {
		return nil
	}
	return securityFault("MessageExpired",
		metering.Invalid("Expires", "the message expired at %s, and the server's time is %s; check the client's clock, and send a new one",
			t.expires.UTC().Format(time.RFC3339), now.UTC().Format(time.RFC3339)))
}

// answer gives the reply's Security header. It is not marked mustUnderstand, so a client may pass over it.
func (t timestamp) answer(now func() time.Time) string {
	if !t.given {
		return ""
	}
	created := now().UTC()
	return `<wsse:Security xmlns:wsse="` + securityNamespace + `" xmlns:wsu="` + utilityNamespace + `"><wsu:Timestamp wsu:Id="reply">` +
		`<wsu:Created>` + created.Format(timestampLayout) + `</wsu:Created>` +
		`<wsu:Expires>` + created.Add(clockSkew).Format(timestampLayout) + `</wsu:Expires></wsu:Timestamp></wsse:Security>`
}
