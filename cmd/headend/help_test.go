package main

import (
	"log/slog"
	"strconv"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"headend/internal/server/front"
)

func TestHelpAndVersion(t *testing.T) {
	t.Parallel()
	for arguments, said := range map[string]string{
		"": "rotate-key", "help": "rotate-key", "--version": "\ndatabase format ", "help serve": adminPasswordVariable, "serve --help": secretKeyVariable,
		"help bench run": "--backfill-meters", "help bench": "--backfill-meters", "bench --help": "--backfill-meters", "help read": "--link",
	} {
		wantExit(t, 0, said, nil, strings.Fields(arguments)...)
	}
	wantExit(t, 1, `did you mean "serve"`, nil, "help", "serv")
	wantExit(t, 0, "Usage:", []string{"HEADEND_VERSION=true"}, "help")
}

func TestOnlyADefaultLooksLikeOne(t *testing.T) {
	_ = kong.Visit(newParser(t.Context(), console{}).Model.Node, func(node kong.Visitable, next kong.Next) error {
		// The one number is the default of --max-connections.
		if flag, ok := node.(*kong.Flag); ok && strings.ContainsAny(flag.PlaceHolder, "0123456789") && flag.PlaceHolder != strconv.Itoa(front.DefaultMaxConnections) {
			t.Errorf("--%s=%s looks like a default", flag.Name, flag.PlaceHolder)
		}
		return next(nil)
	})
}

func TestEveryReleasedLogLevelIsTaken(t *testing.T) {
	for text, want := range map[string]slog.Level{"debug": slog.LevelDebug, "WARN": slog.LevelWarn, "Error": slog.LevelError, "info+2": 2} {
		parser := newParser(t.Context(), console{})
		_, err := parser.Parse([]string{"serve", "--log-level", text})
		if got := parser.Model.Target.Interface().(commandLine).Serve.LogLevel; err != nil || slog.Level(got) != want {
			t.Errorf("%s: %v, %v", text, got, err)
		}
	}
}
