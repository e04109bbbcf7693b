package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
)

// labels has the panel's translation of each English text, so that the steps are written only in English.
type labels map[string]string

func loadLabels(language string) (labels, error) {
	translations := labels{}
	if language == "en" {
		return translations, nil
	}
	pattern := "web/locales/" + language + "_*.json"
	names, err := filepath.Glob(pattern)
	if err != nil || len(names) == 0 {
		return nil, fmt.Errorf("no file matches %s: run this from the root of the repository", pattern)
	}
	for _, name := range names {
		data, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		if err := json.Unmarshal(data, &translations); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	return translations, nil
}

var verb = regexp.MustCompile(`%[ds]`)

// pattern gives a regular expression for the translated text, in which %d and %s stand for any value. A text with no
// translation, such as a meter's id, stands for itself.
func (l labels) pattern(english string) string {
	return verb.ReplaceAllString(regexp.QuoteMeta(cmp.Or(l[english], english)), ".+")
}
