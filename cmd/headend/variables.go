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
	// mostTypos is the most wrong characters with which a name still counts as a mistyping of another.
	mostTypos = 2
)

// warnOfUnknownVariables logs each HEADEND_ variable that means nothing. It accepts those of other subcommands, since
// one environment may serve them all.
func warnOfUnknownVariables(log *slog.Logger, parsed *kong.Context) {
	known := variablesOf(parsed.Model.Node)
	for _, setting := range slices.Sorted(slices.Values(os.Environ())) {
		name, _, _ := strings.Cut(setting, "=")
		if strings.HasPrefix(name, variablePrefix) && !strings.HasPrefix(name, testVariablePrefix) &&
			!slices.Contains(known, name) {
			log.Warn("a variable means nothing, and is ignored", "variable", name,
				"nearest", nearestVariable(name, variablesOf(parsed.Selected()), known))
		}
	}
}

// variablesOf lists the variables of the secrets, and those of the flags of a command and its subcommands.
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

// nearestVariable guesses which variable was meant. It looks first for a typo in one of the running command's own.
// Next it tries those with words added or left out, as in HEADEND_PASSWORD. Last it looks for a typo in any known one.
func nearestVariable(name string, own, known []string) string {
	name = strings.ToUpper(name)
	nearest := func(among []string) (_ string, isTypo bool) {
		best := slices.MinFunc(among, func(a, b string) int {
			return cmp.Compare(levenshtein.ComputeDistance(name, a), levenshtein.ComputeDistance(name, b))
		})
		return best, levenshtein.ComputeDistance(name, best) <= mostTypos
	}
	words := func(variable string) string { return "_" + strings.TrimPrefix(variable, variablePrefix) + "_" }
	related := slices.DeleteFunc(slices.Clone(own), func(other string) bool {
		return !strings.Contains(words(other), words(name)) && !strings.Contains(words(name), words(other))
	})
	best, isTypo := nearest(own)
	if isTypo {
		return best
	}
	if len(related) > 0 {
		best, _ = nearest(related)
	} else if other, isTypo := nearest(known); isTypo {
		best = other
	}
	return best
}
