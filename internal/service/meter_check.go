package service

import (
	"cmp"
	"slices"

	"headend/internal/metering"
	"headend/internal/store"
)

const mostGroupsOfAMeter = 100

// checkMeter normalises the input, and gives everything that is wrong with it.
func (c Caller) checkMeter(in metering.MeterInput) (change store.MeterChange, problems []error) {
	check := func(name string, err error) {
		if err != nil {
			problems = append(problems, invalidField(name, err))
		}
	}
	check("id", metering.CheckID(in.ID))
	if in.Name != nil {
		check("name", metering.CheckName(*in.Name))
	}
	if in.Protocol != nil && c.service.Drivers[*in.Protocol] == nil {
		known := metering.JoinValues(c.service.Drivers.Names(), "or")
		problems = append(problems, metering.Invalid("protocol", "%q is not a protocol; use %s", *in.Protocol, known))
	}
	problems = append(problems, c.service.Drivers.CheckInput(in)...)
	if in.Line != nil {
		line, err := c.checkLine(*in.Line)
		if check("line", err); err == nil {
			change.Line = &line
		}
	}
	if in.TimeZone != nil {
		_, err := metering.LoadZone(*in.TimeZone)
		check("time_zone", err)
	}
	if in.SummerTime != nil {
		check("summer_time", in.SummerTime.Check())
	}
	if in.CUPS != nil && *in.CUPS != "" {
		cups, err := metering.ParseCUPS(*in.CUPS)
		check("cups", err)
		in.CUPS = &cups
	}
	if in.Groups != nil {
		groups := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(*in.Groups))),
			func(id string) bool { return id == metering.AllMeters })
		for _, id := range groups[:min(len(groups), mostGroupsOfAMeter)] {
			check("groups", metering.CheckID(id))
		}
		if len(groups) > mostGroupsOfAMeter {
			problems = append(problems,
				metering.Invalid("groups", "a meter can name at most %d; nest them instead", mostGroupsOfAMeter))
		}
		in.Groups = &groups
	}
	if err := checkSite(in); err != nil {
		problems = append(problems, err)
	}
	change.MeterInput = in
	return change, problems
}

// checkSite checks the boundary and the side together. If the input has only one of them, the store checks it against
// the other.
func checkSite(in metering.MeterInput) error {
	site := metering.Meter{}.Apply(in).Site
	if in.Boundary == nil {
		site.Side = ""
	}
	err := site.CheckSite()
	if problem := metering.AsError(err); problem != nil && problem.Field == "side" && in.Side == nil {
		return metering.Site{ContractedKW: site.ContractedKW}.CheckSite()
	}
	return err
}

func (c Caller) checkLine(text string) (line store.LineInput, err error) {
	if line.Address, line.Options, err = metering.ParseLine(text); err != nil {
		return line, err
	}
	return line, cmp.Or(line.Address.CheckLength(), c.service.Dialer.Rule.Check(line.Address))
}
