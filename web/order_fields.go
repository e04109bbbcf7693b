package web

import (
	"cmp"
	"encoding/json"

	"headend/internal/command"
	"headend/internal/metering"
)

// orderChoices are what the template "order-fields" offers.
type orderChoices struct {
	Types     []option
	Templates idList
}

// orderChoicesOf leaves out program, which goes through a dry run.
func orderChoicesOf(v *visit, withScan bool) (choices orderChoices, err error) {
	for _, kind := range command.Types() {
		if kind.Name == command.Program || kind.Name == command.Scan && !withScan || !v.caller.Actor().Role.Includes(kind.Role) {
			continue
		}
		if choice := (option{kind.Name, v.locale.Word(kind.Name)}); kind.Name == command.Collect {
			choices.Types = append([]option{choice}, choices.Types...)
		} else {
			choices.Types = append(choices.Types, choice)
		}
	}
	choices.Templates, err = v.templateIDs()
	return choices, err
}

// order reads the fields that the chosen type takes, and passes over the rest.
func (f *formReader) order() metering.Request {
	request := metering.Request{Type: f.value("type"), TimeoutSeconds: f.seconds("timeout_seconds")}
	switch kind := metering.Kind(f.value("kind")); request.Type {
	case command.Program:
		f.blame("type", f.locale.T("Programming starts with a dry run, on its own page."))
	case command.Collect:
		request.Params = encodeParams(f, command.CollectParams{From: metering.Moment(f.value("from")), Recheck: f.ticked("recheck")})
	case command.ReadCurve:
		request.Params = encodeParams(f, command.CurveParams{Period: metering.Period(f.whole("period")), Kind: kind, Span: f.days()})
	case command.ReadDaily:
		request.Params = encodeParams(f, command.DailyParams{Kind: kind, Span: f.days()})
	case "read_billing":
		request.Params = encodeParams(f, command.BillingParams{Contract: f.whole("contract"), Only: f.value("only"), Span: f.days()})
	case "read_events":
		request.Params = encodeParams(f, command.EventParams{Span: f.days()})
	case "read_tariff":
		request.Params = encodeParams(f, command.TariffParams{Contract: f.whole("contract")})
	case command.AuditTariff:
		request.Params = encodeParams(f, command.AuditParams{Template: f.value("template"), Contract: f.whole("contract"), Span: f.days()})
	case command.Scan:
		params := plainScanParams{ScanParams: command.ScanParams{LinkAddresses: f.value("link_addresses"), PointAddresses: f.value("point_addresses")}}
		if key := optionalWhole[uint32](f, "keys"); key != nil {
			params.Keys = []uint32{*key}
		}
		request.Params = encodeParams(f, params)
	}
	return request
}

// plainScanParams marshal with their keys, which a scan's own parameters mask.
type plainScanParams struct {
	command.ScanParams
	Keys []uint32 `json:"keys,omitempty"`
}

func encodeParams[T any](f *formReader, params T) json.RawMessage {
	encoded, err := json.Marshal(params)
	f.err = cmp.Or(f.err, err)
	return encoded
}
