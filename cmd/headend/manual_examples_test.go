package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/server/servertest"
)

// These words may follow a block's language. docs/developing/manual.md says what each means.
const (
	markOutput  = "output"
	markFails   = "fails"
	markStopped = "stopped"
	markNeeds   = "needs"
)

const (
	// debianPython is the one that python3-zeep installs into.
	debianPython = "/usr/bin/python3"
	// These stand in the manual for the simulator and for a receiver of notifications.
	simAddress, receiverAddress = "127.0.0.1:4001", "127.0.0.1:9000"
	examplePatience             = 3 * time.Minute
)

var (
	loopbackAddress = regexp.MustCompile(`127\.0\.0\.1:\d+`)
	// keepsRunning matches an example that takes a terminal of its own.
	keepsRunning = regexp.MustCompile(`^(?:bin/)?headend ((?:serve|sim)\b.*)\n$`)
)

// The pages share one demo, because it takes seconds to collect. Each page also passes alone, with -run.
func TestManualExamplesRunAgainstTheDemo(t *testing.T) {
	t.Parallel()
	if exec.Command("bash", "-c", "curl --fail-with-body -V && jq -V && "+debianPython+" -c 'import requests, zeep'").Run() != nil {
		t.Skip("the manual's examples need bash, curl, jq and python3-zeep")
	}
	demo := startProcess(t, "openapi.yaml", nil, "demo", "--listen", "127.0.0.1:0", "--allow-lines", "127.0.0.1")
	awaitDemoCollection(t, demo.client(t, demo.find(`he_\w+`)))
	receiver := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	defer receiver.Close()
	for _, page := range readManual(t) {
		t.Run(strings.ReplaceAll(page.path, "/", ":"), func(t *testing.T) {
			shell := newTerminal(t, demo.find(`export .*`))
			shell.addresses[demoAddress] = loopbackAddress.FindString(demo.printed)
			shell.addresses[receiverAddress] = receiver.Listener.Addr().String()
			for i, block := range page.blocks {
				var shown codeBlock
				if i+1 < len(page.blocks) && page.blocks[i+1].is(markOutput) {
					shown = page.blocks[i+1]
				}
				if fault := shell.follow(block, shown); fault != "" {
					t.Fatalf("%s:%d: %s", page.path, block.line, fault)
				}
			}
		})
	}
}

// awaitDemoCollection waits as a reader would, until the meters that work are in and the others show their faults.
func awaitDemoCollection(t *testing.T, client servertest.Client) {
	const working, failing = 31, 5
	for deadline := time.Now().Add(examplePatience); ; time.Sleep(250 * time.Millisecond) {
		// If the schedule's own hour has come meanwhile, the demo's batch is the older of two.
		batches := servertest.All[metering.Batch](client, "/batches?schedule=nightly")
		batch := batches[len(batches)-1]
		faulty := servertest.All[metering.Meter](client, "/meters?fault=any")
		if batch.Counts[metering.Succeeded] == working && len(faulty) == failing {
			return
		}
		if batch.Done || time.Now().After(deadline) {
			t.Fatalf("the demo's collection stands at %v, with %d meters failing", batch.Counts, len(faulty))
		}
	}
}

// terminal is where a reader follows one page: an empty folder, and variables that last from one example to the next.
type terminal struct {
	t *testing.T
	// home has the variables, curl's settings, and the working folder.
	home, folder string
	// addresses gives the real address of each one that the page prints.
	addresses map[string]string
	server    process
}

func newTerminal(t *testing.T, variables string) *terminal {
	t.Helper()
	home := t.TempDir()
	s := &terminal{t: t, home: home, folder: filepath.Join(home, "work"), addresses: map[string]string{}}
	product, err := os.Executable()
	if err := errors.Join(err,
		os.MkdirAll(filepath.Join(s.folder, "bin"), 0o700),
		os.Symlink(product, filepath.Join(s.folder, "bin", "headend")),
		os.WriteFile(filepath.Join(home, "variables"), []byte(variables+"\n"), 0o600),
		// With this, an HTTP error fails the example.
		os.WriteFile(filepath.Join(home, ".curlrc"), []byte("fail-with-body\nno-progress-meter\n"), 0o600),
	); err != nil {
		t.Fatal(err)
	}
	return s
}

// follow runs a block if it is an example, and says what went wrong. Shown is the output that the page gives, if any.
func (s *terminal) follow(block, shown codeBlock) (fault string) {
	switch {
	case !slices.Contains([]string{"sh", "python"}, block.language):
		return ""
	case block.is(markNeeds):
		if strings.HasPrefix(block.text, "curl ") || shown.text != "" {
			return "a request, or an example with its output, must be run"
		}
		return ""
	case block.is(markStopped):
		s.server.stop(s.t)
	}
	if found := keepsRunning.FindStringSubmatch(strings.ReplaceAll(block.text, "\\\n", "")); found != nil {
		s.start(strings.Fields(found[1]))
		return ""
	}
	script := loopbackAddress.ReplaceAllStringFunc(block.text, func(address string) string {
		if s.addresses[address] == "" {
			fault = "the page has started nothing at " + address
		}
		return s.addresses[address]
	})
	if fault != "" {
		return fault
	}
	if block.language == "python" {
		script = debianPython + " - <<'END_OF_EXAMPLE'\n" + script + "END_OF_EXAMPLE\n"
	}
	// curl refuses -f beside fail-with-body, which does the same job here.
	printed, complaints, err := s.run(strings.ReplaceAll(script, "curl -sS -f ", "curl -sS "))
	switch {
	case block.is(markFails) && err == nil:
		fault = "it was meant to fail"
	case !block.is(markFails) && err != nil:
		fault = err.Error()
	case shown.text != "":
		fault = outputFault(shown, printed)
	case isFailedCommand(printed):
		fault = "the command did not succeed"
	}
	if fault != "" {
		fault += "\n" + block.text + complaints + printed[:min(len(printed), 3000)]
	}
	return fault
}

// start runs a server or a simulator until the page ends. It listens on a free port, in place of the page's.
func (s *terminal) start(arguments []string) {
	printedAddress := map[string]string{"serve": demoAddress, "sim": simAddress}[arguments[0]]
	printedAddress = cmp.Or(loopbackAddress.FindString(strings.Join(arguments, " ")), printedAddress)
	started := startProcessIn(s.t, s.folder, "listening on", nil, append(arguments, "--listen", "127.0.0.1:0")...)
	s.addresses[printedAddress] = loopbackAddress.FindString(started.printed)
	if arguments[0] != "serve" {
		return
	}
	s.server = started
	if token := started.find(`he_\w+`); token != "" {
		if _, _, err := s.run("TOKEN=" + token); err != nil {
			s.t.Fatal(err)
		}
	}
}

func (s *terminal) run(script string) (printed, complaints string, err error) {
	ctx, cancel := context.WithTimeout(s.t.Context(), examplePatience)
	defer cancel()
	shell := exec.CommandContext(ctx, "bash", "-c", "set -aeuo pipefail\n. ~/variables\n"+script+"\nexport -p > ~/variables")
	var out, log bytes.Buffer
	shell.Dir, shell.Stdout, shell.Stderr, shell.WaitDelay = s.folder, &out, &log, time.Second
	shell.Env = []string{runAsProduct + "=1", "HOME=" + s.home, "PATH=" + filepath.Join(s.folder, "bin") + ":" + os.Getenv("PATH")}
	err = shell.Run()
	return out.String(), log.String(), err
}

// isFailedCommand recognises a failure that HTTP does not show, since a command that has ended is a 200.
func isFailedCommand(reply string) bool {
	var command struct{ Status metering.Status }
	return json.Unmarshal([]byte(reply), &command) == nil && (command.Status == metering.Failed || command.Status == metering.Expired)
}
