package metering

import (
	"net/netip"
	"slices"
)

// cloudMetadata lists the addresses at which clouds hand a machine its credentials, apart from link-local ones.
var cloudMetadata = []netip.Addr{
	netip.MustParseAddr("100.100.100.200"),    // Alibaba
	netip.MustParseAddr("fd00:ec2::254"),      // AWS
	netip.MustParseAddr("fd00:ec2::23"),       // AWS, for pods
	netip.MustParseAddr("168.63.129.16"),      // Azure
	netip.MustParseAddr("fd20:ce::254"),       // Google
	netip.MustParseAddr("fd00:a9fe:a9fe::1"),  // Linode
	netip.MustParseAddr("fd00:c1::a9fe:a9fe"), // Oracle
	netip.MustParseAddr("192.0.0.192"),        // Oracle, formerly
	netip.MustParseAddr("fd00:42::42"),        // Scaleway
}

// A NAT64 gateway passes these on to the IPv4 address in their last four bytes.
var nat64 = netip.MustParsePrefix("64:ff9b::/96")

// IsCloudMetadata reports whether ip leads to a well-known metadata service
// without being link-local itself.
func IsCloudMetadata(ip netip.Addr) bool {
	if ip = ip.WithZone("").Unmap(); nat64.Contains(ip) {
		if ip = netip.AddrFrom4([4]byte(ip.AsSlice()[12:])); ip.IsLinkLocalUnicast() {
			return true
		}
	}
	return slices.Contains(cloudMetadata, ip)
}
