package notify

import (
	"net/http"
	"net/netip"
	"testing"
	"time"
)

// Nothing is sent here: the request is only built.
func FuzzCheckedURLMakesARequestToAnAllowedHost(f *testing.F) {
	for _, seed := range []string{"https://billing.example/hook?x=1", "http://[::ffff:192.0.2.7]:80/", "HTTP://[fe80::1%25eth0]/", "http://a@b/"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if CheckURL(text) != nil {
			return
		}
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, text, nil)
		if err != nil || request.URL.User != nil {
			t.Fatalf("%q makes no request: %v", text, err)
		}
		if ip, err := netip.ParseAddr(request.URL.Hostname()); err == nil && checkIP(ip) != nil {
			t.Fatalf("%q leads to %s", text, ip)
		}
	})
}

func FuzzAnyRetryAfterGivesABoundedWait(f *testing.F) {
	for _, seed := range []string{"3600", "4294967296", "Wed, 10 Jun 2026 09:30:00 GMT", "Mon Jan  1 00:00:00 0001"} {
		f.Add(seed, uint16(3))
	}
	f.Fuzz(func(t *testing.T, header string, failures uint16) {
		asked := retryAfter(header, time.Date(2026, 6, 10, 8, 0, 0, 0, time.UTC))
		if wait := backOff(int(failures), asked); asked < 0 || wait < max(asked, firstWait) || wait > longestRetryAfter+longestWait {
			t.Fatalf("%q asks for %s, and the wait is %s", header, asked, wait)
		}
	})
}
