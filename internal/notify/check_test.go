package notify

import (
	"strings"
	"testing"
)

func TestDestinationsThatMustNotBeReachedAreRefused(t *testing.T) {
	for url, reason := range map[string]string{
		"https://billing.example/hook?x=1": "",
		"http://10.1.2.3:8080/":            "",
		"http://[::1]:9/":                  "",
		"http://169.254.10.20/":            "link-local",
		"http://[::ffff:169.254.10.20]/":   "link-local",
		"http://[fe80::1%25eth0]/":         "link-local",
		"http://100.100.100.200/":          "metadata",
		"http://[::ffff:168.63.129.16]/":   "metadata",
		"http://[FD00:EC2:0::254]/":        "metadata",
		"http://[64:ff9b::169.254.10.20]/": "metadata",
		"http://[64:ff9b::192.0.2.7]/":     "",
		"http://100.100.100.201/":          "",
		"http://0.0.0.0/":                  "one host",
		"http://224.0.1.1/":                "one host",
		"http://ana:pw@billing.example/":   "authorization",
		"http://billing.example:70000/":    "port",
		"file:///tmp/x":                    "http or https",
		"billing.example/hook":             "http or https",
	} {
		if err := CheckURL(url); (err == nil) != (reason == "") || err != nil && !strings.Contains(err.Error(), reason) {
			t.Errorf("%s: %v, want %q", url, err, reason)
		}
	}
}

func TestWhereAHostNameLeadsIsJudgedToo(t *testing.T) {
	for address, allowed := range map[string]bool{"192.0.2.7:443": true, "169.254.10.20:80": false, "[fe80::1%eth0]:80": false, "[fd20:ce::254%eth0]:80": false} {
		if err := checkResolved(address); (err == nil) != allowed {
			t.Errorf("%s: %v", address, err)
		}
	}
}
