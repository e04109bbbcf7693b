package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"regexp"
	"time"

	"github.com/alecthomas/kong"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/front"
	"headend/internal/service"
	"headend/internal/store/sqldb"
)

// River runs no more workers than this on one queue.
const mostCalls = 10_000

var publicURLPattern = regexp.MustCompile(`^https?://[^\s/?#@]+(/[^\s?#]*)?$`)

type serveCommand struct {
	Listen  string `default:"127.0.0.1:8102" placeholder:"ADDR" help:"Where to serve HTTP; port 0 picks a free one (default: ${default})."`
	DB      string `name:"db" default:"headend.db" placeholder:"PATH|URL" help:"A SQLite file, or a postgres:// URL (default: ${default})."`
	TLSCert string `name:"tls-cert" placeholder:"FILE" help:"Serve HTTPS with this PEM certificate and its chain. A renewed one is taken up without a restart."`
	TLSKey  string `name:"tls-key" placeholder:"FILE" help:"The certificate's private key, in PEM."`

	DBConnections int `name:"db-connections" default:"${dbConnections}" help:"The most connections that queries use at once, on PostgreSQL."`

	serverFlags
}

// serverFlags are the flags that serve and demo share.
type serverFlags struct {
	Node              string        `placeholder:"NAME" help:"This node's name, for the serial lines that only it can reach."`
	PublicURL         string        `name:"public-url" placeholder:"URL" help:"Where clients reach this server through a proxy, for the address in the WSDL."`
	AllowLines        []string      `placeholder:"NETWORK|DEVICE" help:"Allow only these networks, addresses and devices as lines."`
	MaxCalls          int           `default:"${maxCalls}" help:"The most simultaneous calls for routine work."`
	MaxUrgentCalls    int           `default:"${maxUrgentCalls}" help:"The most simultaneous calls for on-demand commands."`
	CollectDays       int           `default:"35" help:"How many days of a new meter's history to collect."`
	CorrectClockDrift time.Duration `placeholder:"DURATION" help:"During collection, correct clocks that are out by up to this much, such as 30s. Off by default."`
	ExportDir         string        `placeholder:"DIR" type:"existingdir" help:"The directory within which export schedules write their files."`

	AllowUnconfirmedWrites bool `help:"Let ports, contracted powers, holidays and clock-change dates be programmed. No specification gives their layouts."`

	logFlags
	limitFlags
	retentionFlags
}

func (f serverFlags) config(term console, database string) (server.Config, error) {
	switch {
	case f.Node != "" && metering.CheckID(f.Node) != nil:
		return server.Config{}, fmt.Errorf("--node: %w", metering.CheckID(f.Node))
	case f.PublicURL != "" && !publicURLPattern.MatchString(f.PublicURL):
		return server.Config{}, errors.New("--public-url must be an http or https URL with no user or query, such as https://meters.example/headend")
	case min(f.MaxCalls, f.MaxUrgentCalls) < 1 || max(f.MaxCalls, f.MaxUrgentCalls) > mostCalls:
		return server.Config{}, fmt.Errorf("--max-calls and --max-urgent-calls must be from 1 to %d", mostCalls)
	case f.CollectDays < 1 || f.CollectDays > command.LongestRangeDays:
		return server.Config{}, fmt.Errorf("--collect-days must be from 1 to %d", command.LongestRangeDays)
	case f.CorrectClockDrift < 0:
		return server.Config{}, errors.New("--correct-clock-drift cannot be negative")
	}
	if err := cmp.Or(f.limitFlags.check(), f.retentionFlags.check(), checkSecretKey()); err != nil {
		return server.Config{}, err
	}
	return server.Config{
		SecretKey: secretKey(), AdminToken: os.Getenv(adminTokenVariable), AdminPassword: os.Getenv(adminPasswordVariable),
		AllowUnconfirmedWrites: f.AllowUnconfirmedWrites,

		Database: database, Node: f.Node, PublicURL: f.PublicURL,
		AllowLines: f.AllowLines, MaxCalls: f.MaxCalls, MaxUrgentCalls: f.MaxUrgentCalls,
		ExportDirectory: f.ExportDir,
		Policy:          command.Policy{CollectDays: f.CollectDays, CorrectDriftUpTo: f.CorrectClockDrift},
		Drivers:         drivers, Now: time.Now, Log: f.log(term),

		Front: front.Config{MaxConnections: f.MaxConnections}, Retention: f.retention(),
		Limits: service.Limits{
			MaxQueued: f.MaxQueued, MaxQueuedUrgent: f.MaxQueuedUrgent, MaxWaiting: f.MaxWaiting, MaxRate: f.MaxRate,
		},
	}, nil
}

// certificate loads the TLS certificate, or gives nil for plain HTTP.
func (c *serveCommand) certificate() (_ *front.Certificate, scheme string, err error) {
	if c.TLSCert == "" && c.TLSKey == "" {
		return nil, "http", nil
	}
	if c.TLSCert == "" || c.TLSKey == "" {
		return nil, "", errors.New("--tls-cert and --tls-key go together; give both, or neither")
	}
	certificate, err := front.LoadCertificate(c.TLSCert, c.TLSKey)
	if err != nil {
		return nil, "", fmt.Errorf("--tls-cert and --tls-key: %w", err)
	}
	return certificate, "https", nil
}

func (serveCommand) Help() string { return secretsHelp }

func (c *serveCommand) Run(ctx context.Context, term console, parsed *kong.Context) (err error) {
	config, err := c.config(term, c.DB)
	if err != nil {
		return err
	}
	if config.DBConnections = c.DBConnections; c.DBConnections < sqldb.FewestConnections {
		return fmt.Errorf("--db-connections must be %d or more", sqldb.FewestConnections)
	}
	tuneGC(c.MaxCalls + c.MaxUrgentCalls)
	var scheme string
	if config.Front.Certificate, scheme, err = c.certificate(); err != nil {
		return err
	}
	// The port is opened first, so that a start which fails on it leaves no new database behind.
	listener, err := net.Listen("tcp", c.Listen)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	defer listener.Close()
	logStart(config, listener.Addr(), parsed)
	defer logStop(ctx, config.Log)(&err)
	node, err := server.Open(ctx, config)
	if errors.Is(err, sqldb.ErrInUse) {
		err = fmt.Errorf("%w, or use PostgreSQL for several nodes", err)
	}
	if err != nil {
		return withoutPassword(err, c.DB)
	}
	defer func() { err = cmp.Or(err, node.Close()) }()
	if err := printStartup(ctx, term, node.Service, config, scheme, listener.Addr()); err != nil {
		return err
	}
	config.Log.Info("started")
	return node.Serve(ctx, listener)
}
