package command

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"time"

	"headend/internal/metering"
)

const (
	mostScanKeys   = 8
	mostScanPoints = 256
)

// Scan searches a line for meters.
var Scan = define[metering.IdentityReader](scan, Type{
	Name: "scan", Label: "Scan line", Role: metering.Admin, Access: WholeLine,
	Inputs: []Input{
		{Name: "link_addresses", Label: "Link addresses", Hint: "Such as 1-20,7000.", Required: true},
		{Name: "point_addresses", Label: "Point addresses"},
		{Name: "keys", Label: "Read key", Kind: KeysInput, Required: true},
	},
})

// ScanParams are those of scan. Addresses are written like "1-20,7000".
type ScanParams struct {
	LinkAddresses  string `json:"link_addresses"`
	PointAddresses string `json:"point_addresses,omitempty"`
	// Keys are tried in order, after that of a meter on record at the address.
	Keys []metering.Key `json:"keys"`
}

// ScanResult is the result of scan.
type ScanResult struct {
	// Total and Scanned count link addresses.
	Total   int                  `json:"total"`
	Scanned int                  `json:"scanned"`
	Found   []metering.Discovery `json:"found"`
}

func (ScanParams) withKeys(given json.RawMessage) json.RawMessage { return given }

func (p ScanParams) check(*time.Location, time.Time) error {
	_, points, err := p.addresses()
	switch {
	case err != nil:
		return err
	case len(points) > mostScanPoints:
		return metering.Invalid("point_addresses", "give at most %d", mostScanPoints)
	case len(p.Keys) == 0 || len(p.Keys) > mostScanKeys:
		return metering.Invalid("keys",
			"give from 1 to %d read keys; a scan tries no others, and meters may log each wrong one", mostScanKeys)
	}
	return nil
}

func (p ScanParams) addresses() (links, points []uint16, err error) {
	if links, err = parseAddresses("link_addresses", p.LinkAddresses); err != nil {
		return nil, nil, err
	}
	points, err = parseAddresses("point_addresses", cmp.Or(p.PointAddresses, "1"))
	return links, points, err
}

func parseAddresses(field, text string) ([]uint16, error) {
	var wanted [1 << 16]bool
	for item := range strings.SplitSeq(text, ",") {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, firstErr := strconv.ParseUint(strings.TrimSpace(from), 10, 16)
		last, lastErr := strconv.ParseUint(strings.TrimSpace(to), 10, 16)
		if firstErr != nil || lastErr != nil || last < first {
			return nil, metering.Invalid(field,
				"%q is neither an address from 0 to 65535 nor a rising range; write them like 1-20,7000", item)
		}
		for address := first; address <= last; address++ {
			wanted[address] = true
		}
	}
	var addresses []uint16
	for address, isWanted := range wanted {
		if isWanted {
			addresses = append(addresses, uint16(address))
		}
	}
	return addresses, nil
}

// scanner is one attempt at a scan.
type scanner struct {
	*Run
	keys []metering.Key
	// heard says that the link address being tried has sent a frame.
	heard bool
}

func scan(ctx context.Context, r *Run, p ScanParams, result *ScanResult) error {
	links, points, err := p.addresses()
	if err != nil {
		return err
	}
	if result.Total = len(links); result.Found == nil {
		result.Found = []metering.Discovery{}
	}
	s, wire := scanner{Run: r, keys: p.Keys}, r.Sessions.Wire
	defer func() { r.Sessions.Wire = wire }()
	// Most addresses are silent, and every retry adds a whole timeout to each of them.
	r.Sessions.Wire.Retries = min(wire.Retries, 1)
	r.Sessions.Wire.Tap = func(traffic metering.Traffic) {
		s.heard = s.heard || traffic.Direction == metering.Received && traffic.Remark == ""
		if wire.Tap != nil {
			wire.Tap(traffic)
		}
	}
	for _, link := range links[result.Scanned:] {
		if err := r.checkpointIfUnsaved(ctx); err != nil {
			return err
		}
		found, err := s.tryLink(ctx, link, points)
		if err != nil {
			return err
		}
		result.Scanned, result.Found = result.Scanned+1, append(result.Found, found...)
		readings := r.addReadings()
		for _, point := range points {
			readings.Scanned = append(readings.Scanned, metering.ScannedAddress{LinkAddress: link, PointAddress: point})
		}
		readings.Discoveries = slices.DeleteFunc(found,
			func(d metering.Discovery) bool { return d.Finding == metering.FoundKnown })
	}
	return nil
}
