package main

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/getkin/kin-openapi/openapi3"

	"headend/api/rest"
	"headend/internal/server/servertest"
)

// quoted gives all that a page sets as code, other than the examples that are meant to fail.
func (p manualPage) quoted() []string {
	quoted := slices.Clone(p.code)
	for _, block := range p.blocks {
		if !block.is(markFails) {
			quoted = append(quoted, strings.Split(strings.ReplaceAll(block.text, "\\\n", ""), "\n")...)
		}
	}
	return quoted
}

// routePattern finds a path at the start of some code, after a method, or after a server's address.
var routePattern = regexp.MustCompile(`(?:^|\b(GET|PUT|POST|DELETE) |http://127\.0\.0\.1:810\d)(/[^\s'"?]+)(?:\?([^\s'"]*))?`)

func TestManualPrintsRoutesWholeAndAsTheAPIHasThem(t *testing.T) {
	t.Parallel()
	for _, page := range readManual(t) {
		for _, code := range page.quoted() {
			for _, found := range routePattern.FindAllStringSubmatch(code, -1) {
				if fault := routeFault(found[1], found[2], found[3]); fault != "" {
					t.Errorf("%s: %s %s", page.path, found[0], fault)
				}
			}
		}
	}
}

// routeFault says what is wrong with a route. The method and the query may be empty.
func routeFault(method, path, query string) string {
	inAPI, hasPrefix := strings.CutPrefix(path, rest.Prefix+"/")
	route := findRoute("/" + strings.TrimPrefix(inAPI, "/"))
	switch {
	case !hasPrefix && (route != nil || method != ""):
		return "lacks " + rest.Prefix
	case !hasPrefix:
		return ""
	case route == nil || method != "" && route.GetOperation(method) == nil:
		return "is not in openapi.yaml"
	}
	var known openapi3.Parameters
	for _, operation := range route.Operations() {
		known = append(known, operation.Parameters...)
	}
	parameters, _ := url.ParseQuery(query)
	for name := range parameters {
		if known.GetByInAndName(openapi3.ParameterInQuery, name) == nil {
			return "has no parameter " + name
		}
	}
	return ""
}

func findRoute(path string) *openapi3.PathItem {
	routes := servertest.Spec().Paths
	for _, pattern := range routes.InMatchingOrder() {
		if slices.EqualFunc(strings.Split(pattern, "/"), strings.Split(path, "/"), func(want, got string) bool {
			return want == got || strings.HasPrefix(want, "{") && got != ""
		}) {
			return routes.Value(pattern)
		}
	}
	return nil
}

func TestManualRouteCheckFindsEachKindOfFault(t *testing.T) {
	t.Parallel()
	for code, want := range map[string]string{
		"PUT /api/v1/meters/{id}?dry_run=true":       "",
		"/var/lib/headend":                           "",
		"/meters/{id}/revisions":                     "lacks /api/v1",
		"curl http://127.0.0.1:8102/meters":          "lacks /api/v1",
		"GET /metres":                                "lacks /api/v1",
		"POST /api/v1/meters":                        "is not in openapi.yaml",
		"/api/v1/metres":                             "is not in openapi.yaml",
		"GET /api/v1/meters/a/intervals?form=$TODAY": "has no parameter form",
	} {
		found := routePattern.FindStringSubmatch(code)
		if got := routeFault(found[1], found[2], found[3]); got != want {
			t.Errorf("%s: got %q, want %q", code, got, want)
		}
	}
}

func TestManualNamesOnlySubcommandsFlagsAndVariablesThatExist(t *testing.T) {
	t.Parallel()
	program := newParser(t.Context(), console{}).Model.Node
	variables := variablesOf(program)
	// A flag that stands alone may be any subcommand's.
	commandLine := regexp.MustCompile(`^--.*|(?:^|[ /])headend ([a-z][a-z-]*)([^|;>]*)`)
	flag, variable := regexp.MustCompile(`(?:^| )--([a-z0-9-]+)`), regexp.MustCompile(`HEADEND_\w+`)
	for _, page := range readManual(t) {
		for _, code := range page.quoted() {
			for _, name := range variable.FindAllString(code, -1) {
				if !slices.Contains(variables, name) && !strings.HasPrefix(name, testVariablePrefix) {
					t.Errorf("%s: there is no variable %s", page.path, name)
				}
			}
			line, command := commandLine.FindStringSubmatch(code), program
			if line == nil {
				continue
			}
			if at := slices.IndexFunc(program.Children, func(c *kong.Node) bool { return c.Name == line[1] }); at >= 0 {
				command = program.Children[at]
			} else if line[1] != "" {
				if strings.HasPrefix(code, "headend ") {
					t.Errorf("%s: there is no subcommand %s", page.path, line[1])
				}
				continue
			}
			for _, name := range flag.FindAllStringSubmatch(line[0], -1) {
				if !hasFlag(command, name[1]) {
					t.Errorf("%s: %s: there is no flag --%s", page.path, code, name[1])
				}
			}
		}
	}
}

// hasFlag reports whether a command or one below it has a flag. A name such as "keep-" stands for all that start so.
func hasFlag(command *kong.Node, name string) bool {
	return slices.ContainsFunc(slices.Concat(command.AllFlags(false)...), func(flag *kong.Flag) bool {
		return flag.Name == name || strings.HasSuffix(name, "-") && strings.HasPrefix(flag.Name, name)
	}) || slices.ContainsFunc(command.Children, func(child *kong.Node) bool { return hasFlag(child, name) })
}
