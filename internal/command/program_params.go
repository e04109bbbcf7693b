package command

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"headend/internal/metering"
	"headend/internal/settings"
)

func (p ProgramParams) check(zone *time.Location, asOf time.Time) error {
	return metering.UnderField("settings", settings.Check(p.Settings, zone, asOf))
}

func (p *ProgramParams) resolve(ctx context.Context, env Env, given json.RawMessage) error {
	if err := checkEmptyChoices(given); err != nil {
		return err
	}
	// A template is large, so this check cannot wait until the templates have been copied in.
	if len(p.Settings.Contracts) > 2*metering.Contracts {
		return metering.Invalid("settings.contracts",
			"a meter has %d contracts; give each at most once as active, and once as latent", metering.Contracts)
	}
	for i := range p.Settings.Contracts {
		c := &p.Settings.Contracts[i]
		calendar := metering.Calendar{Seasons: c.Seasons, SpecialDays: c.SpecialDays}
		if err := copyTemplate(ctx, env.Store, &calendar, c.Template, c.Direction); err != nil {
			return metering.UnderField(fmt.Sprintf("settings.contracts.%d", i), err)
		}
		c.Seasons, c.SpecialDays = calendar.Seasons, calendar.SpecialDays
	}
	if err := p.checkAllowed(ctx, env); err != nil {
		return err
	}
	// Marshalling drops some empty lists, and check must see the parameters as the run will.
	stored := p.withKeys(given)
	*p = ProgramParams{}
	return json.Unmarshal(stored, p)
}

// checkAllowed refuses what this server, or this target, may not be programmed with.
func (p ProgramParams) checkAllowed(ctx context.Context, env Env) error {
	if name := settings.Unconfirmed(p.Settings.SettingValues); name != "" && !env.AllowUnconfirmed {
		return metering.Invalid("settings."+name,
			"no specification gives the layout that writes this; leave it out, or run the server with --allow-unconfirmed-writes")
	}
	if env.Target != ToMeter && p.Settings.LinkAddress != nil {
		return metering.Invalid("settings.link_address",
			"recorders that share an address cannot be reached; send it to one meter")
	}
	if p.Reverts == "" {
		return nil
	}
	if err := metering.CheckID(p.Reverts); err != nil {
		return metering.Invalid("reverts", "%v", err)
	}
	_, err := env.Store.BareCommand(ctx, p.Reverts)
	if metering.CodeOf(err) == metering.CodeNotFound {
		return metering.Invalid("reverts", "%v", err)
	}
	return err
}

func (p *ProgramParams) forgetChangedTemplates(ctx context.Context, store Lookups) error {
	for i := range p.Settings.Contracts {
		c := &p.Settings.Contracts[i]
		changed, err := templateChanged(ctx, store, metering.Calendar{Seasons: c.Seasons, SpecialDays: c.SpecialDays},
			c.Template, c.Direction)
		if err != nil {
			return err
		}
		if changed {
			c.Template, c.Direction = "", ""
		}
	}
	return nil
}

// checkEmptyChoices refuses an empty text that would pass for a setting left
// out, and so succeed without setting anything.
func checkEmptyChoices(raw json.RawMessage) error {
	var given struct {
		Settings struct {
			ClockSource *string `json:"clock_source"`
			Contracts   []struct {
				Template, Direction *string
				ClosingDay          *string `json:"closing_day"`
			}
		}
	}
	_ = json.Unmarshal(raw, &given)
	check := func(field string, text *string) error {
		if text != nil && *text == "" {
			return metering.Invalid("settings."+field, "it is empty; give a value, or leave it out")
		}
		return nil
	}
	err := check("clock_source", given.Settings.ClockSource)
	for i, c := range given.Settings.Contracts {
		at := fmt.Sprintf("contracts.%d.", i)
		err = cmp.Or(err, check(at+"template", c.Template), check(at+"direction", c.Direction),
			check(at+"closing_day", c.ClosingDay))
	}
	return err
}

// Request gives a request for program. Unlike the parameters' own JSON, it holds their keys.
func (p ProgramParams) Request() metering.Request {
	return metering.Request{Type: Program.Name, Params: p.withKeys(nil)}
}

func (p ProgramParams) withKeys(json.RawMessage) json.RawMessage {
	type plainSettings struct {
		metering.SettingValues
		ReadKey  *uint32 `json:"read_key,omitempty"`
		WriteKey *uint32 `json:"write_key,omitempty"`
	}
	return marshal(struct {
		ProgramParams
		Settings plainSettings `json:"settings"`
	}{p, plainSettings{p.Settings.SettingValues, (*uint32)(p.Settings.ReadKey), (*uint32)(p.Settings.WriteKey)}})
}
