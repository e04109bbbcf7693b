package web_test

import (
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func TestLoginLastsUntilItExpiresIsEndedOrThePasswordChanges(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		clock := servertest.NewClock("2026-06-10T09:00:00+02:00")
		node := startNode(t, server.Config{Database: database, Now: clock.Now})
		for how, end := range map[string]func(user) error{
			"signing out": func(u user) error { u.post("/logout"); return nil },
			"a new password": func(user) error {
				return node.Admin.SaveUser(t.Context(), "viewer", metering.Viewer, "another password")
			},
			"deletion":     func(user) error { return node.Admin.DeleteUser(t.Context(), "viewer") },
			"twelve hours": func(user) error { clock.Set(clock.Now().Add(12 * time.Hour)); return nil },
		} {
			viewer := signedIn(t, node, metering.Viewer)
			viewer.get("/api/v1/meters").want(200)
			viewer.get("/api/v1/tokens").want(403)
			if err := end(viewer); err != nil {
				t.Fatal(err)
			}
			viewer.get("/api/v1/meters").want(401)
			if page := viewer.get("/?a=b"); page.path != "/login?next=%2F%3Fa%3Db" {
				t.Errorf("after %s, the panel went to %s", how, page.path)
			}
		}
	})
}

func TestCookieIsPrivateAndThePasswordIsNotStored(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{PublicURL: "https://meters.example"})
	u := stranger(t, node)
	u.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	for _, elsewhere := range []string{"https://other.example/", "//other.example/", `/\other.example`, "///other.example"} {
		page := u.post("/login", "username", "admin", "password", adminPassword, "next", elsewhere).want(303)
		if page.header.Get("Location") != "/" || !strings.HasSuffix(page.header.Get("Set-Cookie"), "Max-Age=43200; HttpOnly; Secure; SameSite=Lax") {
			t.Errorf("with next %s: %v", elsewhere, page.header)
		}
	}
	node.Stop()
	if file, _ := os.ReadFile(node.Config.Database); strings.Contains(string(file), adminPassword) || !strings.Contains(string(file), "$argon2id$") {
		t.Error("the database has the password, or no hash of it")
	}
}

func TestFailedSignInsAreLimited(t *testing.T) {
	t.Parallel()
	clock := servertest.NewClock("2026-06-10T09:00:00+02:00")
	node := startNode(t, server.Config{Now: clock.Now})
	u := stranger(t, node)
	for range 5 {
		if page := u.post("/login", "username", "admin", "password", "a guess").want(401, `value="admin"`); strings.Contains(page.html, "a guess") {
			t.Error("the password was sent back")
		}
	}
	u.post("/login", "username", "admin", "password", adminPassword).want(429, "Too many at once")
	signedIn(t, node, metering.Viewer)
	clock.Set(clock.Now().Add(10 * time.Minute))
	signedIn(t, node, metering.Admin)
}

func TestPostsFromAnotherSiteAreRefused(t *testing.T) {
	t.Parallel()
	admin := signedIn(t, startNode(t, server.Config{}), metering.Admin)
	admin.header.Set("Origin", "https://other.example")
	admin.post("/logout").want(403)
	admin.send(http.MethodPost, "/api/v1/tokens", "text/plain", strings.NewReader(`{"name": "x", "role": "admin"}`)).want(403)
	if policy := admin.get("/login").header.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
		t.Errorf("the policy is %q", policy)
	}
}

func TestLanguageFollowsTheBrowserUntilItIsSwitched(t *testing.T) {
	t.Parallel()
	u := stranger(t, startNode(t, server.Config{}))
	u.get("/login").want(200, `lang="en"`, "Password")
	u.header.Set("Accept-Language", "ca-ES, es;q=0.9, en;q=0.5")
	u.get("/login").want(200, `<html lang="es"`, "Contraseña")
	u.post("/preferences", "language", "en", "next", "/login").want(200, `<html lang="en"`)
}

func TestAUserChangesTheirOwnPasswordAndIsSignedOutEverywhere(t *testing.T) {
	t.Parallel()
	const next = "a newer password"
	node := startNode(t, server.Config{})
	viewer := signedIn(t, node, metering.Viewer)
	viewer.post("/account", "present", "not the password", "password", next, "again", next).rejects("present").omits(next)
	viewer.post("/account", "present", adminPassword, "password", next, "again", "another").rejects("again")
	viewer.post("/account", "present", adminPassword, "password", "short", "again", "short").rejects("password")
	viewer.post("/account", "present", adminPassword, "password", next, "again", next).want(200, "The password is changed")
	viewer.get("/meters").want(200, "Sign in")
	viewer.post("/login", "username", "viewer", "password", adminPassword).want(401)
	viewer.post("/login", "username", "viewer", "password", next).want(200, "Sign out").omits("Administration")
}

func TestABrowserKeepsAStyleSheetThatHasNotChanged(t *testing.T) {
	t.Parallel()
	u := stranger(t, startNode(t, server.Config{}))
	u.header.Set("If-None-Match", u.get("/static/panel.css").want(200).header.Get("ETag"))
	u.get("/static/panel.css").want(304)
	u.get("/static/fleet.css").want(200)
	u.get("/static/").want(404)
}

func TestUnknownAddressIsAPageForBrowsersAndAProblemForOthers(t *testing.T) {
	t.Parallel()
	admin := signedIn(t, startNode(t, server.Config{}), metering.Admin)
	admin.get("/nowhere").want(404, `"code":"not_found"`)
	admin.header.Set("Accept", "text/html,*/*")
	admin.get("/nowhere").want(404, "<main", "there is no page at /nowhere")
	admin.get("/api/v1/nowhere").want(404, `"code":"not_found"`)
}
