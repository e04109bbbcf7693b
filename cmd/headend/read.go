package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"headend/internal/command"
	"headend/internal/line"
	"headend/internal/metering"
)

type readCommand struct {
	What  string `arg:"" optional:"" default:"curve" enum:"${reads}" help:"What to read: ${enum}."`
	Line  string `required:"" placeholder:"ADDRESS" help:"tcp://host:port, serial:///dev/ttyUSB0 or modem://any/NUMBER, with any options, as in ?timeout=2s."`
	Link  uint16 `default:"1" help:"The link address."`
	Point uint16 `default:"1" help:"The measuring point."`
	// Key is text so that the parser's errors cannot quote it.
	Key  string `required:"" placeholder:"KEY" help:"The read key. Give it in the environment to keep it out of the process list."`
	Zone string `default:"Europe/Madrid" help:"The meter's time zone."`

	Params readParams `embed:"" group:"What to ask for"`

	Format    string        `default:"table" enum:"table,csv,json" help:"How to print: ${enum}."`
	Trace     bool          `help:"Show each frame on standard error, with keys masked."`
	Deadline  time.Duration `default:"30m" help:"Give up after this long."`
	Modem     string        `placeholder:"ADDRESS" help:"For a modem line: the modem's own serial:// or tcp:// address."`
	ModemInit []string      `placeholder:"COMMAND" sep:"none" help:"An init command for the modem; may be repeated."`
}

// readParams has the parameters of every type of read. Each type refuses those that are not its own.
type readParams struct {
	From     string `json:"from,omitempty" placeholder:"DATE|TIME" help:"The range's start. With no range, a curve is yesterday's."`
	To       string `json:"to,omitempty" placeholder:"DATE|TIME" help:"The range's end; a date means its first midnight (default: now)."`
	Period   int    `json:"period,omitempty" placeholder:"MINUTES" help:"A curve's minutes: 5, 15 (the default), 30 or 60."`
	Kind     string `json:"kind,omitempty" help:"increment or absolute."`
	Contract int    `json:"contract,omitempty" placeholder:"N" help:"One contract, for billing or tariff."`
	Record   int    `json:"record,omitempty" placeholder:"N" help:"One event log."`
	Only     string `json:"only,omitempty" help:"running or closed, for billing; active or latent, for tariff."`
	More     string `json:"-" name:"params" placeholder:"JSON" help:"Any parameters, as the REST API takes them. The flags above override these."`
}

func (p readParams) asJSON() (json.RawMessage, error) {
	all := map[string]json.RawMessage{}
	if p.More != "" && json.Unmarshal([]byte(p.More), &all) != nil {
		return nil, errors.New(`--params: give a JSON object, such as {"period": 60}`)
	}
	flags, _ := json.Marshal(p)
	if err := json.Unmarshal(flags, &all); err != nil {
		return nil, err
	}
	return json.Marshal(all)
}

// readPrefix starts the name of every type of command that this subcommand can run.
const readPrefix = "read_"

// readChoices lists what can be read.
func readChoices() string {
	var names []string
	for _, kind := range command.Types() {
		if what, isRead := strings.CutPrefix(kind.Name, readPrefix); isRead {
			names = append(names, what)
		}
	}
	return strings.Join(names, ",")
}

func (c *readCommand) Run(ctx context.Context, term console) error {
	r, err := c.prepare(ctx, term)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, c.Deadline)
	defer cancel()
	failure := r.read(ctx)
	if ctx.Err() != nil && metering.CodeOf(failure) == metering.CodeInternal {
		failure = metering.Errorf(metering.CodeDeadline, "interrupted, or past --deadline, before the meter had finished")
	}
	// What arrived before a failure is still worth having.
	if r.command.Result != nil {
		if err := r.print(c.Format); err != nil {
			return err
		}
	}
	if failure != nil {
		return fmt.Errorf("%s: %w", metering.CodeOf(failure), failure)
	}
	return nil
}

func (c *readCommand) prepare(ctx context.Context, term console) (*localRead, error) {
	address, options, err := metering.ParseLine(c.Line)
	if err != nil {
		return nil, fmt.Errorf("--line: %w", err)
	}
	zone, err := metering.LoadZone(c.Zone)
	if err != nil {
		return nil, fmt.Errorf("--zone: %w", err)
	}
	key, err := strconv.ParseUint(c.Key, 10, 32)
	if err != nil {
		return nil, errors.New("--key: give a whole number from 0 to 4294967295")
	}
	r := &localRead{term: term, trace: c.Trace, line: metering.NewLine(address, options), meter: metering.NewMeter("", time.Now())}
	r.meter.LinkAddress, r.meter.PointAddress, r.meter.Keys.Read, r.meter.TimeZone = c.Link, c.Point, metering.Key(key), c.Zone
	params, err := c.Params.asJSON()
	if err != nil {
		return nil, err
	}
	r.command.AsOf = time.Now()
	request := metering.Request{Type: readPrefix + c.What, Params: params}
	if r.command.CheckedRequest, err = command.Parse(ctx, request, command.Env{Zone: zone, AsOf: r.command.AsOf}); err != nil {
		return nil, flagError(err, c.What)
	}
	r.dialer, err = c.dialer(address)
	return r, err
}

// flagError rewords an error about params.x as one about --x.
func flagError(err error, what string) error {
	message := "--" + strings.TrimPrefix(err.Error(), "params.")
	if flag, _, foreign := strings.Cut(message, ": there is no such field"); foreign {
		return fmt.Errorf("%s does not apply to %s", flag, what)
	}
	return errors.New(message)
}

func (c *readCommand) dialer(address metering.LineAddress) (*line.Dialer, error) {
	if (address.Kind == metering.LineModem) != (c.Modem != "") {
		return nil, errors.New("a modem:// line and --modem go together, as in --line modem://any/600111222 --modem serial:///dev/ttyUSB0")
	}
	dialer := &line.Dialer{Node: address.Node}
	if c.Modem == "" {
		return dialer, nil
	}
	pool, err := line.CheckPool(metering.ModemPool{ID: address.Pool, Modems: []string{c.Modem}, Init: c.ModemInit}, dialer.Rule)
	dialer.Pool = func(context.Context, string) (metering.ModemPool, error) { return pool, nil }
	return dialer, err
}
