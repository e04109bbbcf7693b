package main

import (
	"fmt"
	"log/slog"
	"os"
	"regexp"
	"slices"
	"strings"

	"headend/internal/service"
	"headend/internal/store/seal"
)

// Secrets have no flags, since other users of a machine can see a process's arguments.
const (
	secretKeyVariable     = "HEADEND_SECRET_KEY"
	newSecretKeyVariable  = "HEADEND_NEW_SECRET_KEY"
	adminTokenVariable    = "HEADEND_ADMIN_TOKEN"
	adminPasswordVariable = "HEADEND_ADMIN_PASSWORD"
)

var serverSecrets = []string{secretKeyVariable, adminTokenVariable, adminPasswordVariable}

const secretsHelp = `Secrets come from the environment only. Make each with: openssl rand -hex 32

	HEADEND_ADMIN_PASSWORD  The password of the panel's user "admin", set at
	                        each start. If unset, the first start prints one.
	HEADEND_ADMIN_TOKEN     An admin token for REST and SOAP. If unset, the
	                        first start prints one.
	HEADEND_SECRET_KEY      Encrypts the meters' keys; 32 characters or more.
	                        If unset, SQLite keeps one beside the database.`

const shortestToken = 20

var shortestSecret = map[string]int{
	secretKeyVariable: seal.ShortestSecretKey, newSecretKeyVariable: seal.ShortestSecretKey,
	adminTokenVariable: shortestToken, adminPasswordVariable: service.ShortestPassword,
}

var (
	// placeholder matches examples from the manual. A file of variables is read by no shell, so $(...) stays as typed.
	placeholder = regexp.MustCompile(`(?i)^(\.\.\.|\$\(.*\)|\$\{.*\}|\$TOKEN|<.*>)$|HEADEND_(ADMIN|SECRET|NEW)|openssl rand|set it in \.env|` +
		`(change|replace)[-_ ]?(me|this)|placeholder|your[-_ ]?(secret|token|password)`)
	likelyWord = regexp.MustCompile(`(?i)password|secret|token|admin|headend|qwerty(uiop)?`)
)

func secretKey() string { return os.Getenv(secretKeyVariable) }

// checkSecretKey refuses a key that is too short. The store would too, but only after creating the database.
func checkSecretKey() error {
	if key := secretKey(); key != "" {
		return seal.CheckKeyLength(key)
	}
	return nil
}

// warnOfWeakSecrets only warns, since an installation that already has a weak secret must still start.
func warnOfWeakSecrets(log *slog.Logger, variables ...string) {
	for _, variable := range variables {
		reason := weakness(os.Getenv(variable), shortestSecret[variable])
		if reason == "" {
			continue
		}
		advice := "make another with: openssl rand -hex 32"
		if variable == secretKeyVariable {
			advice = "change it with headend rotate-key, since the database opens only with its present key"
		}
		log.Warn("a secret is weak", "variable", variable, "reason", reason, "advice", advice)
	}
}

// weakness says why a secret is easy to guess, without quoting it. It gives nothing for one that is sound or unset.
func weakness(secret string, shortest int) string {
	characters := []rune(secret)
	switch {
	case secret == "":
		return ""
	case placeholder.MatchString(secret):
		return "it looks like a placeholder, or a command that was not run"
	case len(characters) < shortest:
		return fmt.Sprintf("it has fewer than %d characters", shortest)
	case repeatsWithin(characters, shortest) || 3*countUnpredictable(likelyWord.ReplaceAllString(secret, "")) < shortest:
		return "it is mostly repeats, runs or likely words"
	}
	return ""
}

// repeatsWithin reports whether text only repeats a piece that is shorter than limit.
func repeatsWithin(text []rune, limit int) bool {
	for piece := 1; piece < limit && piece <= len(text)/2; piece++ {
		if slices.Equal(text[piece:], text[:len(text)-piece]) {
			return true
		}
	}
	return false
}

// countUnpredictable counts the characters that are hard to guess. It leaves out those that continue a run, as in aaa,
// abc and 321, and those that repeat an earlier pair of characters.
func countUnpredictable(text string) int {
	pairs := map[[2]rune]bool{}
	var last rune
	for _, next := range strings.ToLower(text) {
		if next < last-1 || next > last+1 {
			pairs[[2]rune{last, next}] = true
		}
		last = next
	}
	return len(pairs)
}
