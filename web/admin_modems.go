package web

import (
	"net/url"
	"strings"

	"headend/internal/metering"
)

// poolForm converts a modem pool to and from its form's fields.
type poolForm struct{ metering.ModemPool }

func (p *poolForm) lists() map[string]*[]string {
	return map[string]*[]string{
		"modems": &p.Modems, "init": &p.Init, "connect_words": &p.ConnectWords, "failure_words": &p.FailureWords,
	}
}

func (p *poolForm) durations() map[string]*metering.Duration {
	return map[string]*metering.Duration{"command_timeout": &p.CommandTimeout, "guard": &p.Guard, "rest": &p.Rest}
}

func (p *poolForm) values() url.Values {
	values := url.Values{"id": {p.ID}, "dial": {p.Dial}}
	for name, list := range p.lists() {
		values.Set(name, strings.Join(*list, "\n"))
	}
	for name, duration := range p.durations() {
		values.Set(name, duration.String())
	}
	return values
}

func (p *poolForm) read(req *pageRequest) error {
	p.ID, p.Dial = req.value("id"), req.value("dial")
	for name, list := range p.lists() {
		for line := range strings.Lines(req.value(name)) {
			if line = strings.TrimSpace(line); line != "" {
				*list = append(*list, line)
			}
		}
	}
	for name, duration := range p.durations() {
		if text := req.value(name); text != "" {
			if err := duration.UnmarshalText([]byte(text)); err != nil {
				return metering.Invalid(name, "%v", err)
			}
		}
	}
	return nil
}

func listPools(req *pageRequest) error {
	pools, err := req.caller.ModemPools(req.ctx, req.paging())
	if err != nil {
		return err
	}
	for _, pool := range pools.Items {
		if pool.ID == req.value("edit") {
			return req.renderWith("admin_modems", pools, (&poolForm{pool.ModemPool}).values())
		}
	}
	return req.render("admin_modems", pools)
}

func savePool(req *pageRequest) error {
	var pool poolForm
	failure := pool.read(req)
	if failure == nil {
		_, _, failure = req.caller.SaveModemPool(req.ctx, pool.ModemPool)
	}
	if failure == nil {
		return req.redirect("/admin/modems", req.locale.T("%s is saved.", pool.ID))
	}
	pools, err := req.caller.ModemPools(req.ctx, req.paging())
	if err != nil {
		return err
	}
	return req.renderFailure("admin_modems", pools, failure)
}
