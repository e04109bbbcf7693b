package main

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// outputFault says how what an example printed differs from what its page shows. The demo's data follows the calendar,
// so digits may differ. The page may also leave out fields, items and lines, and put "…" for any text.
func outputFault(shown codeBlock, printed string) string {
	if shown.language == "json" {
		var want, got any
		if err := json.Unmarshal([]byte(shown.text), &want); err != nil {
			return "the page's JSON is wrong: " + err.Error()
		}
		if err := json.Unmarshal([]byte(printed), &got); err != nil {
			return "the output is not JSON: " + err.Error()
		}
		return jsonFault("", want, got)
	}
	lines := strings.Split(printed, "\n")
	for want := range strings.Lines(shown.text) {
		at := slices.IndexFunc(lines, func(line string) bool { return sameButForDigits(want, line) })
		if at < 0 {
			return "there is no line like " + want
		}
		lines = lines[at+1:]
	}
	return ""
}

func jsonFault(path string, want, got any) string {
	var same bool
	switch want := want.(type) {
	case map[string]any:
		var fields map[string]any
		fields, same = got.(map[string]any)
		for name, value := range want {
			if fault := jsonFault(path+"."+name, value, fields[name]); fault != "" {
				return fault
			}
		}
	case []any:
		items, isList := got.([]any)
		same = isList && (len(want) > 0 || len(items) == 0) && !slices.ContainsFunc(want, func(value any) bool {
			return !slices.ContainsFunc(items, func(item any) bool { return jsonFault(path, value, item) == "" })
		})
	case string:
		text, isText := got.(string)
		same = isText && sameButForDigits(want, text)
	case float64:
		_, same = got.(float64)
	default:
		same = want == got
	}
	if same {
		return ""
	}
	return fmt.Sprintf("%s is not like %v", path, want)
}

var digitsAndSpaces = regexp.MustCompile(`\d+|\s+`)

func sameButForDigits(want, got string) bool {
	pattern := digitsAndSpaces.ReplaceAllStringFunc(regexp.QuoteMeta(strings.TrimSpace(want)), func(run string) string {
		if strings.TrimSpace(run) == "" {
			return `\s+`
		}
		return `\d+`
	})
	return regexp.MustCompile(`^` + strings.ReplaceAll(pattern, "…", ".*") + `$`).MatchString(strings.TrimSpace(got))
}

func TestManualOutputMayDifferOnlyInDigitsAndOmissions(t *testing.T) {
	t.Parallel()
	const reply = `{"id": "019e-a", "done": true, "n": 7, "none": [], "items": [{"end": "2027-01-05"}, {"code": "no_answer"}]}`
	const table = "end    kWh\n00:15  5\n00:30  7\ntotal  12\n"
	for _, c := range []struct {
		language, shown, printed string
		agrees                   bool
	}{
		{"json", `{"id": "…", "n": 96, "none": [], "items": [{"code": "no_answer"}, {"end": "2026-06-10"}]}`, reply, true},
		{"json", `{"done": false}`, reply, false},
		{"json", `{"n": "7"}`, reply, false},
		{"json", `{"total": 7}`, reply, false},
		{"json", `{"items": []}`, reply, false},
		{"json", `{"items": [{"code": "wrong_key"}]}`, reply, false},
		{"json", `{"n": 7}`, "<html>", false},
		{"text", "end kWh\n23:45 118\ntotal …\n", table, true},
		{"text", "total 12\nend kWh\n", table, false},
		{"text", "end kvarh\n", table, false},
	} {
		if fault := outputFault(codeBlock{language: c.language, text: c.shown}, c.printed); (fault == "") != c.agrees {
			t.Errorf("%s: got the fault %q", c.shown, fault)
		}
	}
}
