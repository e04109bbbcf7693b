package main

import (
	"cmp"
	"fmt"

	"github.com/alecthomas/kong"
)

type helpCommand struct {
	Command []string `arg:"" optional:"" help:"A subcommand, such as serve."`
}

func (c *helpCommand) Run(parsed *kong.Context) error {
	asked, err := kong.Trace(parsed.Kong, c.Command)
	if err == nil {
		err = asked.Error
	}
	if err != nil {
		return fmt.Errorf(`%w; "headend help" lists the subcommands`, err)
	}
	return asked.PrintUsage(false)
}

// printHelp shows a subcommand's help. If it has a default subcommand, that one's is shown, since it has the flags.
func printHelp(options kong.HelpOptions, parsed *kong.Context) error {
	if usual := cmp.Or(parsed.Selected(), parsed.Model.Node).DefaultCmd; usual != nil {
		parsed.Path = append(parsed.Path, &kong.Path{Command: usual})
	}
	return kong.DefaultHelpPrinter(options, parsed)
}
