package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"

	"github.com/alecthomas/kong"
	"golang.org/x/sync/errgroup"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/service"
)

const demoAddress = "127.0.0.1:8102"

type demoCommand struct {
	Listen string `placeholder:"ADDR" help:"Where to serve HTTP (default: 127.0.0.1:8102, or a free port if that is taken)."`
	serverFlags
}

const demoWelcome = `headend is listening on %[1]s with %[3]d simulated meters. Ctrl-C stops it and discards its data.

The manual's examples use these variables. Paste this line into another terminal:

  export TOKEN=%[7]s YESTERDAY=%[4]s TODAY=%[5]s

Read yesterday's quarter-hours from a meter:

  curl -H %[2]s '%[1]s/api/v1/meters/shop-01/commands?wait=true' -d '{"type":"read_curve","params":{"period":15,"from":"%[4]s","to":"%[5]s"}}'

See what is now stored:

  curl -H %[2]s '%[1]s/api/v1/meters/shop-01/intervals?period=15&from=%[4]s&to=%[5]s'

A month of history is being collected, and a few meters fail. See which, and why, in the panel:

  %[1]s/login
  user: admin
  password: %[6]s

Export schedules write their files in %[8]s

SOAP is described at %[1]s/soap/2?wsdl and REST at %[1]s/openapi.yaml
`

func (c *demoCommand) Run(ctx context.Context, term console, parsed *kong.Context) (err error) {
	folder, err := os.MkdirTemp("", "headend-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	config, err := c.config(term, filepath.Join(folder, "demo.db"))
	if err != nil {
		return err
	}
	if config.ExportDirectory == "" {
		config.ExportDirectory = filepath.Join(folder, "exports")
		if err := os.Mkdir(config.ExportDirectory, 0o700); err != nil {
			return err
		}
	}
	listener, err := c.listen()
	if err != nil {
		return err
	}
	defer listener.Close()
	logStart(config, listener.Addr(), parsed)
	defer logStop(ctx, config.Log)(&err)
	config.AdminToken = cmp.Or(config.AdminToken, service.NewSecret())
	password := "the one in " + adminPasswordVariable
	if config.AdminPassword == "" {
		password = service.NewPassword()
		config.AdminPassword = password
	}

	ctx, stop := context.WithCancel(ctx)
	running, ctx := errgroup.WithContext(ctx)
	defer func() { stop(); _ = running.Wait() }()
	fleet, err := startDemoFleet(ctx, running)
	if err != nil {
		return err
	}
	if err := fleet.replayLastWeek(ctx, config); err != nil {
		if errors.Is(context.Cause(ctx), context.Canceled) {
			return nil
		}
		return err
	}
	node, err := server.Open(ctx, config)
	if err != nil {
		return err
	}
	defer func() { stop(); _ = running.Wait(); err = cmp.Or(err, node.Close()) }()
	running.Go(func() error { return node.Serve(ctx, listener) })
	if err := collectNow(ctx, node.Service); err != nil {
		return err
	}
	config.Log.Info("started")
	today := metering.DateOf(config.Now().In(metering.MustZone(metering.DefaultZone)))
	fmt.Fprintf(term.out, demoWelcome, "http://"+listener.Addr().String(),
		shellQuote("Authorization: Bearer "+config.AdminToken), len(fleet.meters), today.AddDays(-1), today, password,
		shellQuote(config.AdminToken), config.ExportDirectory)
	return running.Wait()
}

func (c *demoCommand) listen() (net.Listener, error) {
	listener, err := net.Listen("tcp", cmp.Or(c.Listen, demoAddress))
	if err != nil && c.Listen == "" {
		return net.Listen("tcp", "127.0.0.1:0")
	}
	return listener, err
}

func shellQuote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
