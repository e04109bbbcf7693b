package metering

import (
	"net"
	"net/netip"
	"net/url"
	"path"
	"regexp"
	"strconv"
	"strings"
)

// LineAddress says where a line is. Only the fields of its Kind are set.
type LineAddress struct {
	Kind         LineKind
	Host         string
	Port         int
	Node, Device string
	Pool, Number string
}

const lineForms Phrase = "tcp://host:port, serial:///dev/ttyUSB0 or modem://POOL/NUMBER"

var (
	hostPattern   = regexp.MustCompile(`^[a-z0-9_]([a-z0-9_.-]{0,251}[a-z0-9])?$`)
	devicePattern = regexp.MustCompile(`^/[A-Za-z0-9_./:@+=,-]+$`)
	// A number goes into a dial command, so it may hold nothing that ends one.
	numberPattern    = regexp.MustCompile(`^\+?[0-9][0-9,*]{0,39}$`)
	numberDecoration = strings.NewReplacer(" ", "", "-", "", ".", "", "(", "", ")", "")
)

// ParseLine reads a line's address, and the options that follow it.
func ParseLine(text string) (LineAddress, LineOptions, error) {
	u, err := url.Parse(strings.TrimSpace(text))
	if err != nil || u.Opaque != "" || u.User != nil || strings.Contains(text, "#") {
		return LineAddress{}, LineOptions{}, Problemf("%q is not a line's address; use %s", text, lineForms)
	}
	var address LineAddress
	switch LineKind(u.Scheme) {
	case LineTCP:
		address, err = parseTCP(u)
	case LineSerial:
		address, err = parseSerial(u)
	case LineModem:
		address, err = parseModem(u)
	default:
		err = Problemf("use %s", lineForms)
	}
	if err != nil {
		return LineAddress{}, LineOptions{}, Problemf("%q is not a line's address; %w", text, err)
	}
	options, err := parseLineOptions(u.RawQuery)
	if err == nil {
		err = options.Check(address.Kind)
	}
	return address, options, err
}

func parseTCP(u *url.URL) (LineAddress, error) {
	host := strings.TrimSuffix(strings.ToLower(u.Hostname()), ".")
	if ip, err := netip.ParseAddr(host); err == nil {
		host = ip.Unmap().String()
	} else if !hostPattern.MatchString(host) {
		return LineAddress{}, Problemf("give a host's name or IP address, as in tcp://192.0.2.7:4001")
	}
	port, err := strconv.ParseUint(u.Port(), 10, 16)
	if err != nil || port == 0 || strings.Trim(u.Path, "/") != "" {
		return LineAddress{}, Problemf("end it with a port from 1 to 65535, as in tcp://192.0.2.7:4001")
	}
	return LineAddress{Kind: LineTCP, Host: host, Port: int(port)}, nil
}

func parseSerial(u *url.URL) (LineAddress, error) {
	device := path.Clean(u.Path)
	if u.Host == "dev" || !devicePattern.MatchString(device) || (u.Host != "" && CheckID(u.Host) != nil) {
		return LineAddress{}, Problemf("use serial:///dev/ttyUSB0, with three slashes, or serial://NODE/dev/ttyUSB0")
	}
	return LineAddress{Kind: LineSerial, Node: u.Host, Device: device}, nil
}

func parseModem(u *url.URL) (LineAddress, error) {
	number := numberDecoration.Replace(strings.TrimPrefix(u.Path, "/"))
	if CheckID(u.Host) != nil || !numberPattern.MatchString(number) {
		return LineAddress{}, Problemf("use modem://POOL/NUMBER; a number has digits, commas for pauses, and may start with +")
	}
	return LineAddress{Kind: LineModem, Pool: u.Host, Number: number}, nil
}

// longestAddress fits in a row of PostgreSQL's index.
const longestAddress = 2000

// CheckLength is for a new address. ParseLine takes any length, since a longer one may be stored in SQLite.
func (a LineAddress) CheckLength() error {
	if length := len(a.String()); length > longestAddress {
		return Problemf("the address has %d bytes; use at most %d", length, longestAddress)
	}
	return nil
}

// HostPort is where a TCP line connects.
func (a LineAddress) HostPort() string { return net.JoinHostPort(a.Host, strconv.Itoa(a.Port)) }

func (a LineAddress) String() string {
	switch a.Kind {
	case LineTCP:
		return "tcp://" + strings.Replace(a.HostPort(), "%", "%25", 1)
	case LineSerial:
		return "serial://" + a.Node + a.Device
	default:
		return "modem://" + a.Pool + "/" + a.Number
	}
}

// With gives the address followed by options, as ParseLine reads it.
func (a LineAddress) With(options LineOptions) string {
	if query := options.query(); query != "" {
		return a.String() + "?" + query
	}
	return a.String()
}

// Identity is the same for addresses that reach the same line: a number is one
// line whichever pool dials it.
func (a LineAddress) Identity() string {
	if a.Kind == LineModem {
		return "modem:" + a.Number
	}
	return a.String()
}

// MarshalText writes the address without options.
func (a LineAddress) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads an address, dropping any options.
func (a *LineAddress) UnmarshalText(text []byte) (err error) {
	*a, _, err = ParseLine(string(text))
	return err
}
