package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/chromedp/chromedp"
)

const windowWidth, windowHeight = 1240, 900

// startChromium opens a tab that asks for pages in language. Chromium keeps its files in scratch.
func startChromium(ctx context.Context, language, scratch string) (tab context.Context, stop func(), err error) {
	path, err := exec.LookPath("chromium")
	if err != nil {
		return nil, nil, err
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.UserDataDir(filepath.Join(scratch, "profile")), chromedp.Env("TMPDIR="+scratch, "LANGUAGE="+browserLocales[language]),
		chromedp.Flag("accept-lang", language), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		// Text with coloured edges would not fit in a palette.
		chromedp.Flag("disable-lcd-text", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stopChromium := chromedp.NewExecAllocator(ctx, options...)
	tab, closeTab := chromedp.NewContext(ctx)
	stop = func() { _ = chromedp.Cancel(tab); closeTab(); stopChromium() }
	// Chromium lives as long as the context of its first action.
	if err := chromedp.Do(tab, chromedp.EmulateViewport(windowWidth, windowHeight)); err != nil {
		stop()
		return nil, nil, fmt.Errorf("starting Chromium: %w", err)
	}
	return tab, stop, nil
}

// browserLocales make date fields put the day first. They need the translations of Chromium (chromium-l10n in Debian).
var browserLocales = map[string]string{"en": "en_GB", "es": "es"}
