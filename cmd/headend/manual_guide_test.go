package main

import (
	"encoding/json"
	"path"
	"slices"
	"strings"
	"testing"
)

const englishGuide, spanishGuide = "docs/operating/en", "docs/operating/es"

func TestManualHasTheSameGuideInBothLanguages(t *testing.T) {
	t.Parallel()
	english, spanish := filesIn(t, englishGuide), filesIn(t, spanishGuide)
	if len(english) != len(spanish) {
		t.Errorf("the guide has %d files in English and %d in Spanish", len(english), len(spanish))
	}
	for _, file := range english {
		twin := strings.Replace(file, englishGuide, spanishGuide, 1)
		if !slices.Contains(spanish, twin) {
			t.Errorf("%s is missing", twin)
		} else if path.Ext(file) == ".md" {
			a, b := readManualPage(t, file), readManualPage(t, twin)
			if len(a.anchors) != len(b.anchors) || !slices.Equal(a.pictures, b.pictures) {
				t.Errorf("%s and %s do not have the same sections and pictures", file, twin)
			}
		}
	}
}

func TestManualGuideNamesOnlyLabelsThatThePanelHas(t *testing.T) {
	t.Parallel()
	labels := map[string][]string{}
	for _, file := range slices.Concat(filesIn(t, "web/locales"), filesIn(t, "web/translate/es")) {
		var spanishOf map[string]string
		if err := json.Unmarshal([]byte(readFile(t, path.Join(repository, file))), &spanishOf); err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		for english, spanish := range spanishOf {
			labels[englishGuide] = append(labels[englishGuide], withoutCount(english))
			labels[spanishGuide] = append(labels[spanishGuide], withoutCount(spanish))
		}
	}
	for _, page := range readManual(t) {
		known, isGuide := labels[path.Dir(page.path)]
		for _, label := range page.bold {
			if isGuide && !slices.Contains(known, label) {
				t.Errorf("%s: the panel has no label %q", page.path, label)
			}
		}
	}
}

func withoutCount(label string) string { return strings.TrimSuffix(label, " (%d)") }
