package web_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"headend/internal/iec102/sim"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

const browserPatience = 90 * time.Second

// browser is headless Chromium, used as a person would: by what the page says.
type browser struct {
	t   *testing.T
	ctx context.Context
}

// startBrowser fails the test if any page writes an error to the console.
func startBrowser(t *testing.T) browser {
	t.Helper()
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("Chromium is absent: put chromium on the PATH")
	}
	// Chromium leaves folders in TMPDIR.
	scratch, err := os.MkdirTemp("", "web") //nolint:usetesting // t.TempDir's path is too long for Chromium's socket.
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		// Its child processes may still be writing.
		servertest.Eventually(t, "Chromium's files are gone", func() bool { return os.RemoveAll(scratch) == nil })
	})
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WindowSize(1280, 1000),
		chromedp.Env("TMPDIR="+scratch), chromedp.UserDataDir(filepath.Join(scratch, "profile")),
		chromedp.WSURLReadTimeout(2*time.Minute), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("accept-lang", "en"))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, giveUp := context.WithTimeout(context.WithoutCancel(t.Context()), 8*time.Minute)
	ctx, stopChromium := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	console := chromedp.Console(ctx)
	var listening sync.WaitGroup
	listening.Go(func() {
		for message, err := range console {
			if err != nil {
				return
			}
			if message.IsException() || message.Type == "error" {
				t.Errorf("the console says: %s", message)
			}
		}
	})
	t.Cleanup(func() { closeTab(); stopChromium(); giveUp(); listening.Wait() })
	// Chromium lives as long as the context of its first action.
	if err := chromedp.Do(ctx, chromedp.Navigate("about:blank")); err != nil {
		t.Fatal(err)
	}
	return browser{t, ctx}
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, browserPatience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		b.t.Fatalf("%v, on a page that says:\n%s", err, b.text())
	}
}

func (b browser) fill(name, text string) {
	b.t.Helper()
	b.do(chromedp.SendKeys(chromedp.CSS(fmt.Sprintf("main [name=%q]", name)), text))
}

// press clicks the first link or button that says label, and waits for the page that follows.
func (b browser) press(label string) {
	b.t.Helper()
	target := fmt.Sprintf(`(//a[normalize-space()=%[1]q] | //button[normalize-space()=%[1]q])[1]`, label)
	var err error
	// A page that refreshes itself may replace the target just before the click.
	for range 2 {
		ctx, cancel := context.WithTimeout(b.ctx, browserPatience)
		_, err = chromedp.RunResponse(ctx, chromedp.Click(chromedp.Search(target)))
		if cancel(); err == nil {
			return
		}
	}
	b.t.Fatalf("pressing %q: %v, on a page that says:\n%s", label, err, b.text())
}

func (b browser) text() string {
	// It fails while one page is giving way to the next.
	text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string](`document.readyState == "complete" ? document.body.innerText : ""`))
	return text
}

// see waits until the page says each text, with no reloading.
func (b browser) see(texts ...string) {
	b.t.Helper()
	defer func() {
		if b.t.Failed() {
			b.t.Logf("the page says:\n%s", b.text())
		}
	}()
	for _, text := range texts {
		servertest.Eventually(b.t, "the page says "+text, func() bool { return strings.Contains(b.text(), text) })
	}
}

func TestOperatorsMorningInChromium(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{})
	const readBlocks = 190
	slowRead := servertest.NewGate(func(e sim.Exchange) bool { return e.Type == readBlocks })
	gateway := servertest.StartGateway(t, sim.Options{OnExchange: slowRead.OnExchange}, servertest.Meters(3)...)
	// The read is held for as long as the browser takes.
	line := gateway.Address + "?timeout=1m"
	node.Must(204, "DELETE /schedules/nightly", "")
	node.Must(201, "PUT /meters/locked", `{"line": "`+line+`", "link_address": 2, "read_key": 99}`)
	node.Run("locked", `{"type": "collect"}`)
	b := startBrowser(t)

	b.do(chromedp.Navigate(node.URL))
	b.fill("username", "admin")
	b.fill("password", adminPassword)
	b.press("Sign in")

	// The cause of a failure is on the first page, and its frames are two clicks away.
	b.see("Wrong key")
	b.press("locked")
	b.see("rejected the key")
	b.press("See what was said on the line")
	b.see("183", "** ** ** **")

	b.press("Meters")
	b.press("Add a meter")
	for name, text := range map[string]string{"id": "bakery", "name": "<i>Bakery</i>", "line": line, "link_address": "1", "read_key": "1", "write_key": "2"} {
		b.fill(name, text)
	}
	b.press("Save and test the connection")
	b.see("<i>Bakery</i>", "The meter answered, with the serial number", "Nothing is stored yet")

	// The page follows a read as it goes, and draws the curve when it ends.
	b.press("Read now")
	slowRead.Wait(t)
	b.see("Running", "left, until")
	slowRead.Open()
	b.see("Succeeded", "Completeness")
	b.press("Week")
	b.do(chromedp.Click(chromedp.CSS(".slots rect")))
	b.see("Active import: ")

	file := filepath.Join(t.TempDir(), "meters.csv")
	if err := os.WriteFile(file, []byte("id;name;line;link_address;read_key\nsolar;Roof;"+gateway.Address+";3;1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	b.press("Meters")
	b.press("Import")
	b.do(chromedp.SetUploadFiles(chromedp.CSS(`input[type="file"]`), []string{file}))
	b.press("Preview")
	b.see("Roof")
	node.Must(404, "GET /meters/solar", "")
	b.press("Confirm the import")
	node.Must(200, "GET /meters/solar", "")

	b.press("bakery")
	b.press("Program")
	b.do(chromedp.SetValue(chromedp.CSS(`[name="template"]`), "2.0TD-peninsula"))
	b.press("Dry run: show the difference")
	b.see("Differences", "Working days")
	const audit = `{"type": "audit_tariff", "params": {"template": "2.0TD-peninsula"}}`
	if servertest.Result[struct{ Matches bool }](node.Client, "bakery", audit).Matches {
		t.Error("the tariff was programmed before it was confirmed")
	}
	b.press("Confirm: write this to the meter")
	b.see("Succeeded", "Verified.")
	if !servertest.Result[struct{ Matches bool }](node.Client, "bakery", audit).Matches {
		t.Error("the meter does not hold the tariff")
	}
}

func TestACommandFormShowsOnlyTheChosenTypesFields(t *testing.T) {
	t.Parallel()
	node, b := startNode(t, server.Config{}), startBrowser(t)
	b.do(chromedp.Navigate(node.URL))
	b.fill("username", "admin")
	b.fill("password", adminPassword)
	b.press("Sign in")
	b.do(chromedp.Navigate(node.URL + "/schedules/_new/edit"))
	b.see("What to send")
	for typeName, want := range map[string]string{
		"collect": "from recheck", "read_curve": "from to period kind", "read_clock": "", "scan": "link_addresses point_addresses keys line",
	} {
		shown, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](`document.querySelector("[name=type]").value = "`+typeName+`";
			[...document.querySelector("main section").querySelectorAll(".only [name]")].filter(e => e.checkVisibility()).map(e => e.name).join(" ")`))
		if err != nil || shown != want {
			t.Errorf("%s shows %q, want %q: %v", typeName, shown, want, err)
		}
	}
}
