package line

import (
	"net/netip"
	"path"
	"slices"
	"strings"

	"headend/internal/metering"
)

var linkLocal = []netip.Prefix{netip.MustParsePrefix("169.254.0.0/16"), netip.MustParsePrefix("fe80::/10")}

// Rule says which addresses may be used as lines. The zero Rule allows the
// devices under /dev, and every IP address that is not link-local, unspecified,
// multicast or a cloud's metadata service.
type Rule struct {
	networks []netip.Prefix
	devices  []string
}

// ParseRule reads the entries of --allow-lines: networks, IP addresses, and
// device paths or globs. If there are any, nothing else is allowed.
func ParseRule(entries []string) (Rule, error) {
	var rule Rule
	for _, entry := range entries {
		switch entry = strings.TrimSpace(entry); {
		case entry == "":
		case strings.HasPrefix(entry, "/"):
			if _, err := path.Match(entry, ""); err != nil {
				return Rule{}, metering.Problemf("%q is not a pattern of devices, such as /dev/ttyUSB*", entry)
			}
			rule.devices = append(rule.devices, path.Clean(entry))
		default:
			network, err := parseNetwork(entry)
			if err != nil {
				return Rule{}, metering.Problemf("%q is not a network (10.0.0.0/8), an IP address or a device (/dev/ttyUSB*)", entry)
			}
			rule.networks = append(rule.networks, network)
		}
	}
	return rule, nil
}

func parseNetwork(entry string) (netip.Prefix, error) {
	if ip, err := netip.ParseAddr(entry); err == nil {
		ip = ip.Unmap()
		return ip.Prefix(ip.BitLen())
	}
	const mappedBits = 96
	network, err := netip.ParsePrefix(entry)
	if err == nil && network.Addr().Is4In6() && network.Bits() >= mappedBits {
		network = netip.PrefixFrom(network.Addr().Unmap(), network.Bits()-mappedBits)
	}
	return network.Masked(), err
}

// Check refuses an address that the rule forbids, with no lookup and no
// dialling. Host names and symbolic links are followed when a call is made.
func (r Rule) Check(a metering.LineAddress) error {
	switch a.Kind {
	case metering.LineTCP:
		if ip, err := netip.ParseAddr(a.Host); err == nil {
			return r.checkIP(ip)
		}
		if r.restricted() && len(r.networks) == 0 {
			return forbid("%s is not allowed: --allow-lines lists no network", a.Host)
		}
	case metering.LineSerial:
		return r.checkDevice(path.Clean(a.Device))
	}
	return nil
}

func (r Rule) restricted() bool { return len(r.networks)+len(r.devices) > 0 }

func (r Rule) checkIP(ip netip.Addr) error {
	ip = ip.WithZone("").Unmap()
	if ip.IsUnspecified() || ip.IsMulticast() {
		return forbid("%s is not the address of one host; give the gateway's own address", ip)
	}
	// Mobile networks use the range that one of these is in, so a meter may really have it.
	if metering.IsCloudMetadata(ip) && !slices.Contains(r.networks, netip.PrefixFrom(ip, ip.BitLen())) {
		return forbid("%s is a cloud's metadata service; if a meter does have it, name that one address in --allow-lines", ip)
	}
	for _, network := range r.networks {
		if network.Contains(ip) && (!ip.IsLinkLocalUnicast() || withinLinkLocal(network)) {
			return nil
		}
	}
	if ip.IsLinkLocalUnicast() {
		return forbid("%s is a link-local address; to use it, name it in --allow-lines", ip)
	}
	if r.restricted() {
		return forbid("%s is outside the networks that --allow-lines lists", ip)
	}
	return nil
}

func withinLinkLocal(network netip.Prefix) bool {
	return slices.ContainsFunc(linkLocal, func(local netip.Prefix) bool {
		return network.Bits() >= local.Bits() && local.Contains(network.Addr())
	})
}

// checkResolved checks the IP address that a socket is about to connect to.
func (r Rule) checkResolved(address string) error {
	resolved, err := netip.ParseAddrPort(address)
	if err != nil {
		return forbid("%s is not an IP address and a port", address)
	}
	return r.checkIP(resolved.Addr())
}

func (r Rule) checkDevice(device string) error {
	if !r.restricted() {
		if underDev(device) {
			return nil
		}
		return forbid("%s is not under /dev; to use it, name it in --allow-lines", device)
	}
	for _, pattern := range r.devices {
		if matched, _ := path.Match(pattern, device); matched {
			return nil
		}
	}
	return forbid("%s is not among the devices that --allow-lines lists", device)
}

// checkLink checks the target of an allowed symbolic link. A link is trusted if the operator named it in full, or if
// only the system can have made it, as in /dev/serial/by-id.
func (r Rule) checkLink(link, target string) error {
	trusted := slices.Contains(r.devices, link) || (underDev(link) && !strings.HasPrefix(link, "/dev/shm/"))
	if trusted && underDev(target) {
		return nil
	}
	return r.checkDevice(target)
}

func underDev(device string) bool { return strings.HasPrefix(device, "/dev/") }

func forbid(format string, args ...any) error {
	return metering.Errorf(metering.CodeInvalid, format, args...)
}
