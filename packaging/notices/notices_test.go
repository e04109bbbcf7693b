package main

import (
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"
)

func TestHeadendsNoticesHaveEachKindOfText(t *testing.T) {
	libraries, err := listLibraries("headend/cmd/headend", "go1")
	if err != nil {
		t.Fatal(err)
	}
	text, err := document(libraries)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"\nGo go1\n", "The Go Authors", "--- PATENTS ---", "IANA asserts", "\ngithub.com/jackc/pgx/v5 v", "Jack Christensen",
		"Mozilla Public License Version 2.0", "--- NOTICE ---", "--- internal/github.com/golang/gddo/LICENSE ---",
		"May you do good and not evil", "Yuta Mori",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("the notices lack %q", want)
		}
	}
	if strings.Contains(text, "chromedp") {
		t.Error("the notices name a module that only tests use")
	}
}

func TestLibraryWhoseTermsAreUnknownIsRefused(t *testing.T) {
	for _, c := range []struct {
		files, cFiles []string
		want          string
	}{
		{files: []string{"README.md", "NOTICE", "license.go"}, want: "example.com/a v1.0.0: it has no licence file"},
		{files: []string{"LICENSE", "a.c"}, cFiles: []string{"a.c"}, want: "bundles C"},
	} {
		dir := t.TempDir()
		for _, name := range c.files {
			if err := os.WriteFile(filepath.Join(dir, name), []byte("text"), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		_, err := document([]library{{"example.com/a", "v1.0.0", dir, []goPackage{{ImportPath: "example.com/a", Dir: dir, CFiles: c.cFiles}}}})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v: got %v, want %q", c.files, err, c.want)
		}
	}
}

func TestBinaryFromAnotherTreeIsRefused(t *testing.T) {
	libraries := []library{{name: "example.com/a", version: "v1.0.0"}}
	for version, refused := range map[string]bool{"v1.0.0": false, "v1.0.1": true} {
		if err := checkAllListed([]*debug.Module{{Path: "example.com/a", Version: version}}, libraries); (err != nil) != refused {
			t.Errorf("%s: %v", version, err)
		}
	}
}
