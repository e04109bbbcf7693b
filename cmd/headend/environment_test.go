package main

import (
	"encoding/hex"
	"math/rand/v2"
	"strings"
	"testing"

	"headend/internal/store/seal"
)

func TestWeakSecretsAreToldFromSoundOnes(t *testing.T) {
	for _, c := range []struct{ variable, secret, want string }{
		{adminPasswordVariable, "", ""},
		{adminPasswordVariable, "abc", "fewer than 10"},
		{adminPasswordVariable, "ñandúñora", "fewer than 10"},
		{adminPasswordVariable, "1234567890", "runs"},
		{adminPasswordVariable, "Password123!", "likely words"},
		{adminPasswordVariable, "please-change-me", "placeholder"},
		{adminPasswordVariable, "tres tristes tigres", ""},
		{adminPasswordVariable, "$k7Qw2mZx9", ""},
		{adminTokenVariable, "...", "placeholder"},
		{adminTokenVariable, "k7Qw2mZx9pL4", "fewer than 20"},
		{adminTokenVariable, "$(openssl rand -hex 16)", "placeholder"},
		{adminTokenVariable, "${HEADEND_ADMIN_TOKEN:?set it in .env}", "placeholder"},
		{adminTokenVariable, "k7Qw2mZx9k7Qw2mZx9k7Qw2mZx9", "repeats"},
		{secretKeyVariable, strings.Repeat("a", 63) + "7", "repeats"},
		{secretKeyVariable, strings.Repeat("0123456789abcdef", 4), "repeats"},
		{secretKeyVariable, "abcdefghijklmnopqrstuvwxyz0123456789", "runs"},
	} {
		if got := weakness(c.secret, shortestSecret[c.variable]); !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%s=%s: got %q, want %q", c.variable, c.secret, got, c.want)
		}
	}
	random, key := rand.NewChaCha8([32]byte{}), make([]byte, seal.ShortestSecretKey/2)
	for range 2000 {
		_, _ = random.Read(key)
		if got := weakness(hex.EncodeToString(key), seal.ShortestSecretKey); got != "" {
			t.Errorf("%x: %s", key, got)
		}
	}
}

func TestUnknownVariableGetsTheNearestRealName(t *testing.T) {
	parsed, err := newParser(t.Context(), console{}).Parse([]string{"serve"})
	if err != nil {
		t.Fatal(err)
	}
	for given, want := range map[string]string{
		"ADMIN_PASWORD": "ADMIN_PASSWORD", "PASSWORD": "ADMIN_PASSWORD", "TOKEN": "ADMIN_TOKEN", "SECRET": "SECRET_KEY", "DB_URL": "DB",
		"DB_CONECTIONS": "DB_CONNECTIONS", "LOGLEVEL": "LOG_LEVEL", "listen": "LISTEN", "FAULT_NOIZE": "FAULT_NOISE",
	} {
		if got := nearestVariable(variablePrefix+given, variablesOf(parsed.Selected()), variablesOf(parsed.Model.Node)); got != variablePrefix+want {
			t.Errorf("%s: got %s, want %s", given, got, want)
		}
	}
}
