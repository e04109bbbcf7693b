package notify

import (
	"crypto/rand"
	"encoding/base64"
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	"headend/internal/metering"
)

const (
	longestURL           = 2000
	longestAuthorization = 4000

	// A secret's form and its limits, in bytes, are those of Standard Webhooks.
	secretPrefix                               = "whsec_"
	shortestSecret, usualSecret, longestSecret = 24, 32, 64
)

// CheckURL refuses a URL that cannot be a destination. It looks up no host name; the address is checked at each
// connection.
func CheckURL(text string) error {
	address, err := url.Parse(text)
	switch {
	case err != nil || address.Scheme != "http" && address.Scheme != "https" || address.Hostname() == "" ||
		len(text) > longestURL:
		return metering.Problemf("give an http or https URL, such as https://billing.example/headend")
	case address.User != nil:
		return metering.Problemf("it holds a user or a password, which lists would show; give those as authorization")
	}
	if port := address.Port(); port != "" {
		if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
			return metering.Problemf("its port must be from 1 to 65535")
		}
	}
	if ip, err := netip.ParseAddr(address.Hostname()); err == nil {
		return checkIP(ip)
	}
	return nil
}

// checkIP refuses an address that no destination may have. Private networks are allowed, since back offices are there.
func checkIP(ip netip.Addr) error {
	switch ip = ip.WithZone("").Unmap(); {
	case ip.IsLinkLocalUnicast():
		return metering.Problemf("%s is a link-local address, which no destination may have", ip)
	case metering.IsCloudMetadata(ip):
		return metering.Problemf("%s is a cloud's metadata service, which no destination may be", ip)
	case ip.IsUnspecified() || ip.IsMulticast():
		return metering.Problemf("%s is not the address of one host", ip)
	}
	return nil
}

// checkResolved checks the IP address and port that a socket is about to connect to.
func checkResolved(address string) error {
	resolved, err := netip.ParseAddrPort(address)
	if err != nil {
		return err
	}
	return checkIP(resolved.Addr())
}

// NewSecret makes a secret for signatures.
func NewSecret() string {
	key := make([]byte, usualSecret)
	_, _ = rand.Read(key)
	return secretPrefix + base64.StdEncoding.EncodeToString(key)
}

// CheckSecret refuses a secret that is not in the form of Standard Webhooks.
func CheckSecret(secret string) error {
	encoded, prefixed := strings.CutPrefix(secret, secretPrefix)
	key, err := base64.StdEncoding.DecodeString(encoded)
	if !prefixed || err != nil || len(key) < shortestSecret || len(key) > longestSecret {
		return metering.Problemf("give %s and then %d to %d random bytes in base64, or leave it out to have one made",
			secretPrefix, shortestSecret, longestSecret)
	}
	return nil
}

// CheckAuthorization refuses what cannot be the value of a header.
func CheckAuthorization(value string) error {
	if len(value) > longestAuthorization || strings.ContainsFunc(value, func(r rune) bool { return r < ' ' || r > '~' }) {
		return metering.Problemf("give the header's value, such as Bearer TOKEN, in up to %d ASCII characters on one line", longestAuthorization)
	}
	return nil
}
