package bench

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"
)

// usage is what a process cost.
type usage struct {
	cpu        time.Duration
	peakMemory int64
}

// child is a hidden subcommand of bench. It ends when its input does, so it never outlives its parent.
type child struct {
	name  string
	input io.Closer
	out   *bufio.Scanner
	// stop ends the process. Calling it again gives the same result.
	stop func() (usage, error)
	// lastLine is what it printed as it stopped.
	lastLine string
}

func startChild(ctx context.Context, c Config, env []string, args ...string) (*child, error) {
	cmd := exec.CommandContext(ctx, c.Executable, append([]string{"bench"}, args...)...)
	// The operator's own settings, a real database among them, must not reach it.
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "HEADEND_") }), env...)
	cmd.Stderr = c.Log
	input, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p := &child{name: args[0], input: input, out: bufio.NewScanner(out)}
	p.stop = sync.OnceValues(func() (usage, error) { return p.wait(cmd) })
	return p, cmd.Start()
}

// close is stop for a run that has failed already.
func (p *child) close() { _, _ = p.stop() }

func (p *child) line() (string, error) {
	if !p.out.Scan() {
		return "", fmt.Errorf("the benchmark's %q process ended early", p.name)
	}
	return p.out.Text(), nil
}

func (p *child) wait(cmd *exec.Cmd) (usage, error) {
	_ = p.input.Close()
	for p.out.Scan() {
		p.lastLine = p.out.Text()
	}
	if err := cmd.Wait(); err != nil {
		return usage{}, fmt.Errorf("the benchmark's %q process: %w", p.name, err)
	}
	return usage{cpu: cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), peakMemory: peakMemory(cmd.ProcessState)}, nil
}
