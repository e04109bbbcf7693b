// Command headend reads electricity meters over IEC 60870-5-102.
package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"strconv"
	"syscall"

	"github.com/alecthomas/kong"

	"headend/internal/dispatch"
	"headend/internal/iec102"
	"headend/internal/metering"
	"headend/internal/store/sqldb"
)

// drivers are the protocols, by the name in a meter's protocol field.
var drivers = metering.Drivers{metering.DefaultProtocol: iec102.Driver{}}

type commandLine struct {
	// It has no variable, since HEADEND_VERSION is a likely name for an image's tag.
	ShowVersion kong.VersionFlag `name:"version" env:"-" help:"Show the version and the commit."`

	Demo   demoCommand   `cmd:"" help:"Run a server and a simulated fleet, ready to try."`
	Serve  serveCommand  `cmd:"" help:"Run the server."`
	Read   readCommand   `cmd:"" help:"Read one meter, with no server and no database."`
	Sim    simCommand    `cmd:"" help:"Simulate meters on one line."`
	Decode decodeCommand `cmd:"" help:"Explain a frame or a pasted log."`
	Bench  benchCommand  `cmd:"" help:"Measure a node against a simulated fleet, on loopback."`

	Backup    backupCommand    `cmd:"" help:"Copy a SQLite database, even while it is in use."`
	Restore   restoreCommand   `cmd:"" help:"Put a backup in a SQLite database's place."`
	Move      moveCommand      `cmd:"" help:"Copy a SQLite database into an empty PostgreSQL one."`
	RotateKey rotateKeyCommand `cmd:"" help:"Encrypt the database's secrets with a new key."`
	Health    healthCommand    `cmd:"" help:"Exit with 0 if the server on this machine is ready."`
	Version   versionCommand   `cmd:"" help:"Show the version and the commit."`
	Help      helpCommand      `cmd:"" help:"Show the subcommands, or the flags of one."`
}

// console is where a subcommand reads and writes.
type console struct {
	in       io.Reader
	out, err io.Writer
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal, a second one ends the process at once.
	context.AfterFunc(ctx, stop)
	term, arguments := console{in: os.Stdin, out: os.Stdout, err: os.Stderr}, os.Args[1:]
	if len(arguments) == 0 {
		arguments = []string{"help"}
	}
	parser := newParser(ctx, term)
	parsed, err := parser.Parse(arguments)
	if err == nil {
		err = parsed.Run()
	}
	if err != nil && logsJSON(arguments) {
		logFlags{LogFormat: "json"}.log(term).Error("exiting with an error", "error", err)
		// The plain message would be a line that the log's reader cannot parse.
		parser.Stderr = io.Discard
	}
	parser.FatalIfErrorf(err)
}

func newParser(ctx context.Context, term console) *kong.Kong {
	return kong.Must(&commandLine{},
		kong.Name("headend"),
		kong.Description("Reads electricity meters over IEC 60870-5-102 (REE profile)."),
		kong.DefaultEnvars("HEADEND"),
		kong.Writers(term.out, term.err),
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.Bind(term),
		kong.Vars{
			"maxCalls": strconv.Itoa(dispatch.DefaultMaxCalls), "maxUrgentCalls": strconv.Itoa(dispatch.DefaultMaxUrgentCalls),
			"dbConnections": strconv.Itoa(sqldb.DefaultConnections), "version": thisBuild().String(), "reads": readChoices(),
		},
		kong.Help(printHelp),
		kong.ShortUsageOnError(),
	)
}
