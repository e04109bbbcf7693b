// Package simel lays out and names the curve files of Spain's metering system.
package simel

import (
	"regexp"
	"strconv"
	"strings"

	"headend/internal/metering"
)

// Layout is one kind of file.
type Layout struct {
	Code   string
	Period metering.Period
	// ToRetailer files name their receiver and hold any number of days; the
	// others name their one day.
	ToRetailer bool

	qualities, decimals, firmness bool
	stamp                         string
}

const (
	withSeconds    = "2006/01/02 15:04:05"
	withoutSeconds = "2006/01/02 15:04"
)

var layouts = map[string]Layout{
	"p1":   {Code: "P1", Period: 60, qualities: true, decimals: true, firmness: true, stamp: withSeconds},
	"p1d":  {Code: "P1D", Period: 60, ToRetailer: true, qualities: true, decimals: true, firmness: true, stamp: withSeconds},
	"p2":   {Code: "P2", Period: 15, qualities: true, stamp: withSeconds},
	"p2d":  {Code: "P2D", Period: 15, ToRetailer: true, qualities: true, stamp: withSeconds},
	"f1":   {Code: "F1", Period: 60, firmness: true, stamp: withSeconds},
	"f1qh": {Code: "F1QH", Period: 15, firmness: true, stamp: withoutSeconds},
}

// LayoutOf gives the layout of a format such as "p2d".
func LayoutOf(format string) (Layout, bool) {
	layout, known := layouts[format]
	return layout, known
}

var codePattern = regexp.MustCompile(`^[0-9A-Z]{4}$`)

// CheckCodes refuses participants' codes that the file's name could not hold.
func (l Layout) CheckCodes(sender, receiver string) error {
	const form = "give the %s's code with the system operator, four digits such as 0031"
	if !codePattern.MatchString(sender) {
		return metering.Invalid("sender", form, metering.Phrase("sender"))
	}
	if (l.ToRetailer || receiver != "") && !codePattern.MatchString(receiver) {
		return metering.Invalid("receiver", form, metering.Phrase("receiver"))
	}
	return nil
}

// Name gives a file's name without its version.
func (l Layout) Name(sender, receiver string, day, generated metering.Date) string {
	if !l.ToRetailer {
		receiver = Compact(day)
	}
	return strings.Join([]string{l.Code, sender, receiver, Compact(generated)}, "_")
}

// Versioned gives a file's whole name.
func Versioned(name string, version int) string { return name + "." + strconv.Itoa(version) }

// Compact writes a date as in a file's name, such as 20260601.
func Compact(day metering.Date) string { return strings.ReplaceAll(day.String(), "-", "") }

// PointCode gives a CUPS with the 22 characters that the files have.
func PointCode(cups string) string {
	const short = 20
	if len(cups) == short {
		return cups + "0F"
	}
	return cups
}
