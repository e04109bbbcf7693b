package web

import (
	"cmp"
	"errors"
	"net/url"
	"strconv"
	"strings"
	"unicode"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/service"
)

// testSeconds is the time limit for testing a new meter. It is long enough for a modem to connect.
const testSeconds = 120

type meterFormPage struct {
	// Meter is nil for a new one.
	Meter *metering.Meter
	// Protocols are those to choose from, and Protocol is the chosen one. Properties are its own fields, if it has
	// any.
	Protocols  []string
	Protocol   string
	Properties []metering.Property
}

// meterFormOf gives the form for the protocol that the request names, or else the meter's.
func meterFormOf(req *pageRequest, meter *metering.Meter) meterFormPage {
	drivers := req.service.Drivers
	data := meterFormPage{Meter: meter, Protocols: drivers.Names(), Protocol: metering.DefaultProtocol}
	if chosen := req.value("protocol"); drivers[chosen] != nil {
		data.Protocol = chosen
	} else if meter != nil {
		data.Protocol = meter.Protocol
	}
	data.Properties = drivers.PropertiesOf(data.Protocol)
	return data
}

func meterPath(id string) string { return "/meters/" + url.PathEscape(id) }

func showNewMeter(req *pageRequest) error {
	return req.renderWith("meter_form", meterFormOf(req, nil), url.Values{
		"line": {req.value("line")}, "point_address": {"1"}, "time_zone": {metering.DefaultZone},
	})
}

func addMeter(req *pageRequest) error {
	agreed, err := resumeForm(req)
	if err != nil {
		return err
	}
	id := req.value("id")
	// Saving under an id that is taken would silently change the other meter.
	_, err = req.caller.Meter(req.ctx, id)
	if err == nil {
		err = metering.Invalid("id", "%s", req.locale.T("There is already a meter with this id."))
	}
	if metering.CodeOf(err) != metering.CodeNotFound {
		return req.renderFailure("meter_form", meterFormOf(req, nil), err)
	}
	return saveMeterForm(req, id, agreed, meterFormOf(req, nil))
}

func showMeterForm(req *pageRequest) error {
	m, err := req.caller.Meter(req.ctx, req.pathID())
	if err != nil {
		return err
	}
	values := url.Values{}
	for name, text := range m.FieldTexts() {
		values.Set(name, text)
	}
	if !m.ReverseWired {
		// Any value would tick the box, even "false".
		values.Del("reverse_wired")
	}
	return req.renderWith("meter_form", meterFormOf(req, &m), values)
}

func changeMeter(req *pageRequest) error {
	meter, err := req.caller.Meter(req.ctx, req.pathID())
	if err != nil {
		return err
	}
	agreed, err := resumeForm(req)
	if err != nil {
		return err
	}
	return saveMeterForm(req, meter.ID, agreed, meterFormOf(req, &meter))
}

func saveMeterForm(req *pageRequest, id, agreed string, data meterFormPage) error {
	var report metering.SaveReport
	in, err := meterInputOf(req, id, data)
	if err == nil {
		report, err = req.caller.SaveMeterAsAgreed(req.ctx, in, agreed)
	}
	if errors.Is(err, service.ErrNotAgreed) {
		return askBeforeWithdrawing(req, id, report, agreed != "")
	}
	if err != nil {
		return req.renderFailure("meter_form", data, err)
	}
	next := meterPath(id)
	if req.value("test") != "" {
		request := metering.Request{Type: command.ReadIdentity.Name, TimeoutSeconds: testSeconds}
		if !strings.HasPrefix(req.value("line"), string(metering.LineModem)) {
			request.TimeoutSeconds /= 4
		}
		sent, err := req.caller.Send(req.ctx, id, request, "")
		if err != nil {
			return err
		}
		next += "?command=" + sent.ID
	}
	return req.redirect(next, req.locale.T("The meter is saved.")+withdrawalNotice(req.locale, report.Withdrawn))
}

func splitList(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) })
}

func meterInputOf(req *pageRequest, id string, form meterFormPage) (metering.MeterInput, error) {
	in := metering.MeterInput{
		ID: id, Protocol: &form.Protocol, Name: new(req.value("name")), Line: new(req.value("line")),
		CUPS: new(req.value("cups")), Groups: new(splitList(req.value("groups"))),
		Boundary: new(req.value("boundary")), Side: new(req.value("side")), ReverseWired: new(req.value("reverse_wired") != ""),
		InstalledOn: new(metering.Date), ContractedKW: &[]float64{},
	}
	if req.r.Form.Has("summer_time") {
		in.SummerTime = new(metering.SummerTime(req.value("summer_time")))
	}
	if zone := req.value("time_zone"); zone != "" {
		in.TimeZone = &zone
	}
	if err := in.InstalledOn.UnmarshalText([]byte(req.value("installed_on"))); err != nil {
		return in, metering.Invalid("installed_on", "%v", err)
	}
	for _, text := range strings.Fields(req.value("contracted_kw")) {
		// A comma may be a decimal mark, a thousands mark or a separator, so it is not guessed at.
		kw, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return in, metering.Invalid("contracted_kw", "%s",
				req.locale.T("Put spaces between the powers, and a point before decimals: 120 150.5"))
		}
		*in.ContractedKW = append(*in.ContractedKW, kw)
	}
	for _, property := range form.Properties {
		// The page never has a key, so one that is left empty is kept.
		if text := req.value(property.Name); text != "" || !property.Secret {
			in.Properties = append(in.Properties, metering.PropertyInput{Name: property.Name, Value: metering.Secret(text)})
		}
	}
	var problems [4]error
	in.LinkAddress, problems[0] = wholeNumber[uint16](req, "link_address")
	in.PointAddress, problems[1] = wholeNumber[uint16](req, "point_address")
	in.ReadKey, problems[2] = wholeNumber[metering.Key](req, "read_key")
	in.WriteKey, problems[3] = wholeNumber[metering.Key](req, "write_key")
	return in, cmp.Or(problems[:]...)
}

func deleteMeter(req *pageRequest) error {
	if err := req.caller.DeleteMeter(req.ctx, req.pathID(), false); err != nil {
		return err
	}
	return req.redirect("/meters", req.locale.T("Meters taken out of service: %d. Their readings are kept.", 1))
}
