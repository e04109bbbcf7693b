package line

import (
	"net"
	"strings"
	"testing"

	"headend/internal/metering"
)

func TestRuleAllowsOnlyWhatItNames(t *testing.T) {
	for _, c := range []struct{ rule, allowed, refused string }{
		{"", "10.1.2.3 127.0.0.1 2001:db8::1 /dev/ttyUSB0 /dev/pts/3",
			"169.254.7.7 ::ffff:169.254.7.7 fe80::1 fe80::1%eth0 0.0.0.0 :: 224.0.0.1 ff02::1 /etc/hosts /dev/../tmp/x /devices/x"},
		{"10.0.0.0/8 192.0.2.7", "10.9.9.9 ::ffff:10.9.9.9 192.0.2.7", "192.0.2.8 127.0.0.1 /dev/ttyUSB0"},
		{"0.0.0.0/0 ::/0 169.254.0.0/15", "192.0.2.7 2001:db8::1%eth0", "169.254.7.7 fe80::1%eth0 0.0.0.0 224.0.0.1"},
		{"169.254.7.0/24 fe80::1%eth0", "169.254.7.7 fe80::1%eth0", "169.254.8.7 fe80::2"},
		{"::ffff:10.0.0.0/104", "10.1.1.1", "11.1.1.1"},
		{"/dev/ttyUSB* /run/ports/a", "/dev/ttyUSB12 /run/ports/a", "/dev/ttyS0 /run/ports/b 10.1.1.1"},
	} {
		rule := ruleOf(t, strings.Split(c.rule, " ")...)
		for want, list := range map[bool]string{true: c.allowed, false: c.refused} {
			for target := range strings.FieldsSeq(list) {
				address := metering.LineAddress{Kind: metering.LineSerial, Device: target}
				if target[0] != '/' {
					address = metering.LineAddress{Kind: metering.LineTCP, Host: target, Port: 1}
					if err := rule.checkResolved(net.JoinHostPort(target, "1")); (err == nil) != want {
						t.Errorf("rule %q, resolved to %s: %v", c.rule, target, err)
					}
				}
				if err := rule.Check(address); (err == nil) != want {
					t.Errorf("rule %q, %s: %v", c.rule, target, err)
				}
			}
		}
	}
}

func TestNamesAndNumbersAreJudgedWhenCalled(t *testing.T) {
	for _, address := range []string{"tcp://gateway.example:4001", "modem://gsm/600"} {
		if err := ruleOf(t, "10.0.0.0/8").Check(lineAt(t, address).Address); err != nil {
			t.Error(err)
		}
	}
	wantError(t, ruleOf(t, "/dev/ttyS0").Check(lineAt(t, "tcp://gateway.example:4001").Address), "lists no network")
}

func TestLinkIsFollowedToItsDevice(t *testing.T) {
	for _, c := range []struct {
		rule, link, target string
		allowed            bool
	}{
		{"", "/dev/serial/by-id/a", "/dev/ttyUSB0", true},
		{"", "/dev/shm/a", "/etc/hosts", false},
		{"/dev/serial/by-id/*", "/dev/serial/by-id/a", "/dev/ttyUSB0", true},
		{"/run/a", "/run/a", "/dev/pts/4", true},
		{"/run/a", "/run/a", "/etc/hosts", false},
		{"/run/*", "/run/a", "/dev/ttyS0", false},
		{"/dev/shm/*", "/dev/shm/a", "/dev/ttyS0", false},
	} {
		if err := ruleOf(t, c.rule).checkLink(c.link, c.target); (err == nil) != c.allowed {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestMistypedRuleIsRefused(t *testing.T) {
	for _, entry := range []string{"10.0.0.0/33", "gateway.example", "ttyUSB0", "/dev/tty[", "10.0.0.1:4001"} {
		_, err := ParseRule([]string{entry})
		wantError(t, err, entry)
	}
}

// Nothing is dialled here: both checks only compare addresses.
func TestCloudMetadataIsALineOnlyIfNamedAlone(t *testing.T) {
	for _, host := range []string{"100.100.100.200", "168.63.129.16", "192.0.0.192", "[fd00:ec2::254]", "[::ffff:100.100.100.200]", "[64:ff9b::6464:64c8]"} {
		address := lineAt(t, "tcp://"+host+":80").Address
		for _, rule := range []Rule{{}, ruleOf(t, "0.0.0.0/0", "::/0", "100.64.0.0/10")} {
			wantError(t, rule.Check(address), "metadata")
			wantError(t, rule.checkResolved(host+":80"), "metadata")
		}
		must(t, ruleOf(t, address.Host).Check(address))
	}
}
