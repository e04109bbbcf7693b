package main

import (
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// target gives the file and the anchor that a link leads to. The file is empty for a link to another site.
func (p manualPage) target(t *testing.T, link string) (file, anchor string) {
	t.Helper()
	address, err := url.Parse(link)
	switch {
	case err != nil:
		t.Fatalf("%s: %v", p.path, err)
	case address.IsAbs():
		return "", ""
	case address.Path == "":
		return p.path, address.Fragment
	}
	return path.Join(path.Dir(p.path), address.Path), address.Fragment
}

// Links lead only to the manual's own files, since the packages carry no source.
func TestManualLinksLeadToItsOwnPagesAndHeadings(t *testing.T) {
	t.Parallel()
	pages, anchors := readManual(t), map[string][]string{}
	for _, file := range filesIn(t, "docs") {
		anchors[file] = nil
	}
	for _, page := range pages {
		anchors[page.path] = page.anchors
	}
	for _, page := range pages {
		for _, link := range slices.Concat(page.links, page.pictures) {
			file, anchor := page.target(t, link)
			if headings, exists := anchors[file]; file != "" && !exists {
				t.Errorf("%s links to %s, which is not in the manual", page.path, link)
			} else if anchor != "" && !slices.Contains(headings, anchor) {
				t.Errorf("%s links to %s, but that page has the headings %s", page.path, link, headings)
			}
		}
	}
}

func TestManualIndexesEveryPageAndShowsEveryPicture(t *testing.T) {
	t.Parallel()
	listed := []string{"docs/README.md"}
	for _, page := range readManual(t) {
		links := page.pictures
		if path.Base(page.path) == "README.md" && strings.HasPrefix(page.path, "docs/") {
			links = slices.Concat(links, page.links)
		}
		for _, link := range links {
			file, _ := page.target(t, link)
			listed = append(listed, file)
		}
	}
	for _, file := range filesIn(t, "docs") {
		if !slices.Contains(listed, file) {
			t.Errorf("%s is in no index, or is a picture that no page shows", file)
		}
	}
}

func TestManualPagesThatTheSourceNamesExist(t *testing.T) {
	t.Parallel()
	pages, sources := filesIn(t, "docs"), []string{"Makefile", "Dockerfile", "docker-compose.yml", "openapi.yaml"}
	for _, folder := range []string{"api", "cmd", "internal", "packaging", "web"} {
		sources = append(sources, filesIn(t, folder)...)
	}
	mention := regexp.MustCompile(`docs/[\w/-]+\.md`)
	for _, source := range sources {
		for _, page := range mention.FindAllString(readFile(t, path.Join(repository, source)), -1) {
			if !slices.Contains(pages, page) {
				t.Errorf("%s names %s, which does not exist", source, page)
			}
		}
	}
}
