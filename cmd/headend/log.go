package main

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"os"
	"strings"

	"github.com/alecthomas/kong"

	"headend/internal/server"
	"headend/internal/store/sqldb"
)

type logFlags struct {
	LogLevel  logLevel `default:"info" placeholder:"LEVEL" help:"debug, info, warn or error (default: ${default})."`
	LogFormat string   `default:"text" enum:"text,json" help:"text or json."`
}

// logLevel accepts every level that slog does, such as WARN and info+2.
type logLevel slog.Level

func (l *logLevel) UnmarshalText(text []byte) error {
	if (*slog.Level)(l).UnmarshalText(text) != nil {
		return fmt.Errorf("%q is not a level; use debug, info, warn or error", text)
	}
	return nil
}

func (f logFlags) log(term console) *slog.Logger {
	options := &slog.HandlerOptions{Level: slog.Level(f.LogLevel)}
	if f.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(term.err, options))
	}
	return slog.New(slog.NewTextHandler(term.err, options))
}

// warningLog is for the subcommands that have no flags for a log.
func warningLog(term console) *slog.Logger {
	return logFlags{LogLevel: logLevel(slog.LevelWarn)}.log(term)
}

// logsJSON reports whether the log is to be JSON. It reads the arguments itself, since the parser stops at the first
// bad one.
func logsJSON(arguments []string) bool {
	format := os.Getenv("HEADEND_LOG_FORMAT")
	for i, argument := range arguments {
		if value, found := strings.CutPrefix(argument, "--log-format="); found {
			format = value
		} else if argument == "--log-format" && i+1 < len(arguments) {
			format = arguments[i+1]
		}
	}
	return format == "json" && (arguments[0] == "serve" || arguments[0] == "demo")
}

// logStart logs what is starting, and warns of mistakes in the environment. It avoids "listening on" and URLs, because
// scripts look for those in both output streams.
func logStart(config server.Config, address net.Addr, parsed *kong.Context) {
	build := thisBuild()
	database, _ := describeDatabase(config.Database)
	config.Log.Info("starting", "version", build.version, "commit", cmp.Or(build.commit, "unknown"), "database", database,
		"format", sqldb.FormatVersion(), "address", address.String(), "tls", config.Front.Certificate != nil,
		"node", config.Node, "pid", os.Getpid())
	warnOfUnknownVariables(config.Log, parsed)
	warnOfWeakSecrets(config.Log, serverSecrets...)
}

// logStop logs why ctx ends, as soon as it does. The caller defers the returned function, which logs that the stop is
// complete.
func logStop(ctx context.Context, log *slog.Logger) (stopped func(*error)) {
	logged := make(chan struct{})
	cancel := context.AfterFunc(ctx, func() {
		log.Info("stopping", "reason", context.Cause(ctx).Error())
		close(logged)
	})
	return func(failure *error) {
		if !cancel() {
			<-logged
		}
		if *failure != nil {
			log.Error("stopped", "reason", (*failure).Error())
		} else {
			log.Info("stopped", "reason", fmt.Sprint(context.Cause(ctx)))
		}
	}
}
