package main

import (
	"cmp"
	"log/slog"
	"os"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/alecthomas/kong"
)

const (
	variablePrefix     = "HEADEND_"
	testVariablePrefix = "HEADEND_TEST_"
	// mostSlips is how many wrong characters still make a name a mistyped one.
	mostSlips = 2
)

// warnOfUnknownVariables passes over those of other subcommands, since one environment may serve them all.
func warnOfUnknownVariables(log *slog.Logger, parsed *kong.Context) {
	known := variablesOf(parsed.Model.Node)
	for _, setting := range slices.Sorted(slices.Values(os.Environ())) {
		name, _, _ := strings.Cut(setting, "=")
		if strings.HasPrefix(name, variablePrefix) && !strings.HasPrefix(name, testVariablePrefix) && !slices.Contains(known, name) {
			log.Warn("a variable means nothing, and is ignored", "variable", name, "nearest", nearestVariable(name, variablesOf(parsed.Selected()), known))
		}
	}
}

// variablesOf lists the secrets, and the twins of the flags of a command and of those under it.
func variablesOf(command *kong.Node) []string {
	names := append(slices.Clone(serverSecrets), newSecretKeyVariable)
	_ = kong.Visit(command, func(node kong.Visitable, next kong.Next) error {
		if flag, ok := node.(*kong.Flag); ok {
			names = append(names, flag.Envs...)
		}
		return next(nil)
	})
	return names
}

// nearestVariable prefers a slip in one of the running command's own names, and then one of those with words
// added or left out, such as HEADEND_PASSWORD. Only then does it look for a slip in every known name.
func nearestVariable(name string, own, known []string) string {
	name = strings.ToUpper(name)
	nearest := func(among []string) (_ string, slip bool) {
		best := slices.MinFunc(among, func(a, b string) int {
			return cmp.Compare(levenshtein.ComputeDistance(name, a), levenshtein.ComputeDistance(name, b))
		})
		return best, levenshtein.ComputeDistance(name, best) <= mostSlips
	}
	words := func(variable string) string { return "_" + strings.TrimPrefix(variable, variablePrefix) + "_" }
	related := slices.DeleteFunc(slices.Clone(own), func(other string) bool {
		return !strings.Contains(words(other), words(name)) && !strings.Contains(words(name), words(other))
	})
	best, slip := nearest(own)
	if slip {
		return best
	}
	if len(related) > 0 {
		best, _ = nearest(related)
	} else if other, slip := nearest(known); slip {
		best = other
	}
	return best
}
