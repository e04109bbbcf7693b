package web

import (
	"net/url"
	"strings"

	"headend/internal/metering"
)

// poolForm ties a pool's fields to its form, in both directions.
type poolForm struct{ metering.ModemPool }

func (p *poolForm) lists() map[string]*[]string {
	return map[string]*[]string{"modems": &p.Modems, "init": &p.Init, "connect_words": &p.ConnectWords, "failure_words": &p.FailureWords}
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

func (p *poolForm) read(v *visit) error {
	p.ID, p.Dial = v.value("id"), v.value("dial")
	for name, list := range p.lists() {
		for line := range strings.Lines(v.value(name)) {
			if line = strings.TrimSpace(line); line != "" {
				*list = append(*list, line)
			}
		}
	}
	for name, duration := range p.durations() {
		if text := v.value(name); text != "" {
			if err := duration.UnmarshalText([]byte(text)); err != nil {
				return metering.Invalid(name, "%v", err)
			}
		}
	}
	return nil
}

func listPools(v *visit) error {
	pools, err := v.caller.ModemPools(v.ctx, v.paging())
	if err != nil {
		return err
	}
	for _, pool := range pools.Items {
		if pool.ID == v.value("edit") {
			return v.renderWith("admin_modems", pools, (&poolForm{pool.ModemPool}).values())
		}
	}
	return v.render("admin_modems", pools)
}

func savePool(v *visit) error {
	var pool poolForm
	failure := pool.read(v)
	if failure == nil {
		_, _, failure = v.caller.SaveModemPool(v.ctx, pool.ModemPool)
	}
	if failure == nil {
		return v.redirect("/admin/modems", v.locale.T("%s is saved.", pool.ID))
	}
	pools, err := v.caller.ModemPools(v.ctx, v.paging())
	if err != nil {
		return err
	}
	return v.renderFailure("admin_modems", pools, failure)
}
