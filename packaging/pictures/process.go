package main

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"
)

var listeningOn = regexp.MustCompile(`listening on (?:http://)?(127\.0\.0\.1:\d+)`)

// process is a running demo or simulator.
type process struct {
	address string
	stop    func()
}

// startProcess runs a subcommand on a free port, and waits until it says which.
func startProcess(ctx context.Context, binary string, environment []string, args ...string) (process, error) {
	ctx, cancel := context.WithCancel(ctx)
	cmd := exec.CommandContext(ctx, binary, append(args, "--listen", "127.0.0.1:0")...)
	// The user's own settings could point the demo at a real database.
	inherited := slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "HEADEND_") })
	cmd.Env = slices.Concat(inherited, environment)
	// An interrupt lets the demo delete its data.
	cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(os.Interrupt) }, 20*time.Second
	var complaints strings.Builder
	cmd.Stderr = &complaints
	stop := func() { cancel(); _ = cmd.Wait() }

	output, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		cancel()
		return process{}, fmt.Errorf("starting headend %s: %w", args[0], err)
	}
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if found := listeningOn.FindStringSubmatch(lines.Text()); found != nil {
			return process{address: found[1], stop: stop}, nil
		}
	}
	stop()
	return process{}, fmt.Errorf("headend %s ended before it listened: %s", args[0], complaints.String())
}
