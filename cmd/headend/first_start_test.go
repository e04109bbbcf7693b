package main

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"

	"headend/internal/server"
	"headend/internal/store/storetest"
)

const lastFirstLine = "change it in the panel"

func (p process) password() string { return strings.TrimPrefix(p.find(`password: \w+`), "password: ") }

// stop ends it as a service manager does, and waits for the whole log.
func (p process) stop(t *testing.T) {
	t.Helper()
	if err := p.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if err := p.Wait(); err != nil {
		t.Errorf("on SIGTERM: %v", err)
	}
}

func (p process) signsIn(t *testing.T, password string) bool {
	t.Helper()
	client := http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	reply, err := client.PostForm(p.find(`http://[0-9.:]+`)+"/login", url.Values{"username": {"admin"}, "password": {password}})
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()
	return reply.StatusCode == http.StatusSeeOther && len(reply.Cookies()) > 0
}

func TestFirstPasswordOutlastsARestartAndCanBeReplaced(t *testing.T) {
	t.Parallel()
	env := []string{"HEADEND_DB=" + storetest.SQLite(t), "HEADEND_LISTEN=127.0.0.1:0"}
	first := startProcess(t, lastFirstLine, env, "serve")
	released := regexp.MustCompile(`^No token was configured, so here is an admin token. It is shown only this once:\n\n    he_\w+\n\nlistening on (\S+)\n`)
	start := released.FindStringSubmatch(first.printed)
	if start == nil {
		t.Fatalf("the output does not begin as it was released: %s", first.printed)
	}
	if rest := first.printed[len(start[0]):]; !strings.Contains(rest, start[1]+"/login") || regexp.MustCompile(`(?m)he_|token|listening|^ `).MatchString(rest) {
		t.Errorf("the rest lacks the panel's address, or could mislead a script: %s", rest)
	}
	first.stop(t)
	if log := first.log.String(); strings.Contains(log, first.password()) || strings.Contains(log, first.find(`he_\w+`)) {
		t.Errorf("a secret is in the log: %s", log)
	}

	const chosen = "a chosen phrase of mine"
	for _, restart := range []struct{ variable, works, fails string }{
		{"", first.password(), chosen}, {chosen, chosen, first.password()}, {"", chosen, first.password()},
	} {
		node := startProcess(t, "listening", append(env, adminPasswordVariable+"="+restart.variable), "serve")
		if !node.signsIn(t, restart.works) || node.signsIn(t, restart.fails) {
			t.Errorf("with %+v, the wrong password is in force", restart)
		}
		if node.stop(t); strings.Contains(node.log.String(), "first user") {
			t.Errorf("a restart made the user again: %s", node.log)
		}
	}
}

func openNode(t *testing.T, database string) *server.Server {
	t.Helper()
	parser := newParser(t.Context(), console{})
	if _, err := parser.Parse([]string{"serve"}); err != nil {
		t.Fatal(err)
	}
	line := parser.Model.Target.Interface().(commandLine)
	config, err := line.Serve.config(console{err: t.Output()}, database)
	if err != nil {
		t.Fatal(err)
	}
	config.SecretKey, config.DBConnections = storetest.SecretKey, 5
	node, err := server.Open(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = node.Close() })
	return node
}

func TestOfNodesThatStartTogetherOneMakesThePassword(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		node := openNode(t, database)
		made := make(chan string, 4)
		var starts sync.WaitGroup
		for range cap(made) {
			starts.Go(func() {
				if password, err := node.Service.FirstPassword(t.Context()); err != nil {
					t.Error(err)
				} else if password != "" {
					made <- password
				}
			})
		}
		if starts.Wait(); len(made) != 1 {
			t.Fatalf("%d passwords were given", len(made))
		}
		if _, err := node.Service.SignIn(t.Context(), "admin", <-made, "127.0.0.1"); err != nil {
			t.Error(err)
		}
	})
}

func TestUpgradeAddsNoLoginToAnInstallationInUse(t *testing.T) {
	t.Parallel()
	database := storetest.SQLite(t)
	earlier := openNode(t, database)
	if _, err := earlier.Service.FirstToken(t.Context()); err != nil || earlier.Close() != nil {
		t.Fatal(err)
	}
	node := startProcess(t, "listening", []string{secretKeyVariable + "=" + storetest.SecretKey}, "serve", "--listen", "127.0.0.1:0", "--db", database)
	if node.stop(t); !strings.Contains(node.log.String(), "the panel has no user; to make one, start once with HEADEND_ADMIN_PASSWORD") {
		t.Errorf("the log: %s", node.log)
	}
}
