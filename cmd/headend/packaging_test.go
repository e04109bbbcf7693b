package main

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"
)

func TestPackagingNamesOnlyVariablesThatExistAndGivesNoSecretADefault(t *testing.T) {
	known := slices.Clone(serverSecrets)
	for _, promise := range flagPromises(newParser(t.Context(), console{}).Model.Node) {
		if words := strings.Fields(promise); words[1] == "serve" {
			known = append(known, words[len(words)-1])
		}
	}
	secret := regexp.MustCompile(`(?m)\w*(?:SECRET_KEY|TOKEN|PASSWORD)[=:] *(.*)$`)
	demanded := regexp.MustCompile(`^(\$\{\w+:\?[^}]*\})?$`)
	for _, path := range []string{"Dockerfile", "docker-compose.yml", "packaging/headend.env", "packaging/headend.service"} {
		text := readFile(t, "../../"+path)
		for _, variable := range regexp.MustCompile(`HEADEND_\w+`).FindAllString(text, -1) {
			if !slices.Contains(known, variable) {
				t.Errorf("%s: serve does not read %s", path, variable)
			}
		}
		for _, setting := range secret.FindAllStringSubmatch(text, -1) {
			if !demanded.MatchString(setting[1]) {
				t.Errorf("%s: %s", path, setting[0])
			}
		}
	}
}

func TestPackagingRunsOnlyCommandsThatParse(t *testing.T) {
	var compose struct {
		Services map[string]struct{ Command []string }
	}
	if err := yaml.Unmarshal([]byte(readFile(t, "../../docker-compose.yml")), &compose); err != nil {
		t.Fatal(err)
	}
	commands := [][]string{compose.Services["node1"].Command, compose.Services["node2"].Command, compose.Services["sim"].Command}
	for pattern, path := range map[string]string{
		`HEALTHCHECK .* CMD \["headend", (.*)\]`: "Dockerfile", `\nCMD \[(.*)\]`: "Dockerfile", `ExecStart=headend (.*)`: "packaging/headend.service",
	} {
		found := regexp.MustCompile(pattern).FindStringSubmatch(readFile(t, "../../"+path))
		if found == nil {
			t.Fatalf("%s has nothing like %s", path, pattern)
		}
		commands = append(commands, strings.Fields(strings.NewReplacer(`"`, "", ",", "").Replace(found[1])))
	}
	for _, arguments := range commands {
		if _, err := newParser(t.Context(), console{}).Parse(arguments); err != nil {
			t.Errorf("%q: %v", arguments, err)
		}
	}
}
