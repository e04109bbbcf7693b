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

// testSeconds lets a modem connect.
const testSeconds = 120

type meterFormPage struct {
	// Meter is nil for a new one.
	Meter *metering.Meter
	// Protocols are those to choose from. The form has the fields of Protocol, which are Properties if it has any.
	Protocols  []string
	Protocol   string
	Properties []metering.Property
}

// meterFormOf gives the form for the protocol that the request names, or else the meter's.
func meterFormOf(v *visit, meter *metering.Meter) meterFormPage {
	drivers := v.service.Drivers
	data := meterFormPage{Meter: meter, Protocols: drivers.Names(), Protocol: metering.DefaultProtocol}
	if chosen := v.value("protocol"); drivers[chosen] != nil {
		data.Protocol = chosen
	} else if meter != nil {
		data.Protocol = meter.Protocol
	}
	data.Properties = drivers.PropertiesOf(data.Protocol)
	return data
}

func meterPath(id string) string { return "/meters/" + url.PathEscape(id) }

func showNewMeter(v *visit) error {
	return v.renderWith("meter_form", meterFormOf(v, nil), url.Values{"line": {v.value("line")}, "point_address": {"1"}, "time_zone": {metering.DefaultZone}})
}

func addMeter(v *visit) error {
	agreed, err := resumeForm(v)
	if err != nil {
		return err
	}
	id := v.value("id")
	// Saving would change the other meter without a word.
	_, err = v.caller.Meter(v.ctx, id)
	if err == nil {
		err = metering.Invalid("id", "%s", v.locale.T("There is already a meter with this id."))
	}
	if metering.CodeOf(err) != metering.CodeNotFound {
		return v.renderFailure("meter_form", meterFormOf(v, nil), err)
	}
	return saveMeterForm(v, id, agreed, meterFormOf(v, nil))
}

func showMeterForm(v *visit) error {
	m, err := v.caller.Meter(v.ctx, v.pathID())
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
	return v.renderWith("meter_form", meterFormOf(v, &m), values)
}

func changeMeter(v *visit) error {
	meter, err := v.caller.Meter(v.ctx, v.pathID())
	if err != nil {
		return err
	}
	agreed, err := resumeForm(v)
	if err != nil {
		return err
	}
	return saveMeterForm(v, meter.ID, agreed, meterFormOf(v, &meter))
}

func saveMeterForm(v *visit, id, agreed string, data meterFormPage) error {
	var report metering.SaveReport
	in, err := meterInputOf(v, id, data)
	if err == nil {
		report, err = v.caller.SaveMeterAsAgreed(v.ctx, in, agreed)
	}
	if errors.Is(err, service.ErrNotAgreed) {
		return askBeforeWithdrawing(v, id, report, agreed != "")
	}
	if err != nil {
		return v.renderFailure("meter_form", data, err)
	}
	next := meterPath(id)
	if v.value("test") != "" {
		request := metering.Request{Type: command.ReadIdentity.Name, TimeoutSeconds: testSeconds}
		if !strings.HasPrefix(v.value("line"), string(metering.LineModem)) {
			request.TimeoutSeconds /= 4
		}
		sent, err := v.caller.Send(v.ctx, id, request, "")
		if err != nil {
			return err
		}
		next += "?command=" + sent.ID
	}
	return v.redirect(next, v.locale.T("The meter is saved.")+withdrawalNotice(v.locale, report.Withdrawn))
}

func listedIn(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) })
}

func meterInputOf(v *visit, id string, form meterFormPage) (metering.MeterInput, error) {
	in := metering.MeterInput{
		ID: id, Protocol: &form.Protocol, Name: new(v.value("name")), Line: new(v.value("line")), CUPS: new(v.value("cups")), Groups: new(listedIn(v.value("groups"))),
		Boundary: new(v.value("boundary")), Side: new(v.value("side")), ReverseWired: new(v.value("reverse_wired") != ""),
		InstalledOn: new(metering.Date), ContractedKW: &[]float64{},
	}
	if v.r.Form.Has("summer_time") {
		in.SummerTime = new(metering.SummerTime(v.value("summer_time")))
	}
	if zone := v.value("time_zone"); zone != "" {
		in.TimeZone = &zone
	}
	if err := in.InstalledOn.UnmarshalText([]byte(v.value("installed_on"))); err != nil {
		return in, metering.Invalid("installed_on", "%v", err)
	}
	for _, text := range strings.Fields(v.value("contracted_kw")) {
		// A comma may be a decimal mark, a thousands mark or a separator, so it is not guessed at.
		kw, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return in, metering.Invalid("contracted_kw", "%s", v.locale.T("Put spaces between the powers, and a point before decimals: 120 150.5"))
		}
		*in.ContractedKW = append(*in.ContractedKW, kw)
	}
	for _, property := range form.Properties {
		// The page never has a key, so one that is left empty is kept.
		if text := v.value(property.Name); text != "" || !property.Secret {
			in.Properties = append(in.Properties, metering.PropertyInput{Name: property.Name, Value: metering.Secret(text)})
		}
	}
	var problems [4]error
	in.LinkAddress, problems[0] = wholeNumber[uint16](v, "link_address")
	in.PointAddress, problems[1] = wholeNumber[uint16](v, "point_address")
	in.ReadKey, problems[2] = wholeNumber[metering.Key](v, "read_key")
	in.WriteKey, problems[3] = wholeNumber[metering.Key](v, "write_key")
	return in, cmp.Or(problems[:]...)
}

func deleteMeter(v *visit) error {
	if err := v.caller.DeleteMeter(v.ctx, v.pathID(), false); err != nil {
		return err
	}
	return v.redirect("/meters", v.locale.T("Meters taken out of service: %d. Their readings are kept.", 1))
}
