// Command pictures makes the pictures of the operators' guide. For each language it starts a demo, and follows the
// guide's steps in Chromium. Run it from the root of the repository, with "make pictures".
package main

import (
	"context"
	"crypto/rand"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"
)

const timeLimit = 15 * time.Minute

func main() {
	binary := flag.String("headend", "bin/headend", "the program to run")
	guide := flag.String("guide", "docs/operating", "the folder that has a folder for each language")
	flag.Parse()
	if err := run(*binary, *guide); err != nil {
		log.Fatal(err)
	}
}

func run(binary, guide string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	ctx, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	// The languages go together, because each spends most of its time waiting for the demo's first collection.
	languages, ctx := errgroup.WithContext(ctx)
	for _, language := range []string{"en", "es"} {
		languages.Go(func() error {
			if err := illustrate(ctx, binary, language, filepath.Join(guide, language)); err != nil {
				return fmt.Errorf("%s: %w", language, err)
			}
			return nil
		})
	}
	return languages.Wait()
}

// illustrate makes the pictures of one language, whose pages are in the folder guide.
func illustrate(ctx context.Context, binary, language, guide string) error {
	folder := filepath.Join(guide, "pictures")
	labels, err := loadLabels(language)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "pictures")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)

	password := rand.Text()
	demo, err := startProcess(ctx, binary, []string{"HEADEND_ADMIN_PASSWORD=" + password}, "demo")
	if err != nil {
		return err
	}
	defer demo.stop()
	gateway, err := startProcess(ctx, binary, nil, "sim", "--meters", "5")
	if err != nil {
		return err
	}
	defer gateway.stop()
	tab, stopChromium, err := startChromium(ctx, language, scratch)
	if err != nil {
		return err
	}
	defer stopChromium()

	w := walk{
		browser: &browser{ctx: tab, labels: labels, pictures: folder}, language: language, guide: guide,
		panel: "http://" + demo.address, password: password, newLine: "tcp://" + gateway.address, scratch: scratch,
	}
	return w.followGuide()
}
