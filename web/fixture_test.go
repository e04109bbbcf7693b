package web_test

import (
	"html"
	"io"
	"maps"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"testing"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

const adminPassword = "a password for tests"

func startNode(tb testing.TB, config server.Config) *servertest.Node {
	tb.Helper()
	config.AdminPassword = adminPassword
	if config.Now == nil {
		config.Now = servertest.Now
	}
	return servertest.Start(tb, config)
}

// user uses the panel as a browser with no scripts would.
type user struct {
	tb     testing.TB
	origin string
	header http.Header
	client *http.Client
}

// shown is the page that a request ended on, after any redirects.
type shown struct {
	tb     testing.TB
	status int
	// path has the query too.
	path, html string
	header     http.Header
}

func stranger(tb testing.TB, node *servertest.Node) user {
	jar, _ := cookiejar.New(nil)
	return user{tb: tb, origin: node.URL, header: http.Header{}, client: &http.Client{Jar: jar, Transport: &http.Transport{DisableKeepAlives: true}}}
}

// signedIn gives a user who is named after their role.
func signedIn(tb testing.TB, node *servertest.Node, role metering.Role) user {
	tb.Helper()
	if role != metering.Admin {
		if err := node.Admin.SaveUser(tb.Context(), string(role), role, adminPassword); err != nil {
			tb.Fatal(err)
		}
	}
	u := stranger(tb, node)
	u.post("/login", "username", string(role), "password", adminPassword, "next", "/healthz").want(200, "ok")
	return u
}

func (u user) get(path string) shown {
	u.tb.Helper()
	return u.send(http.MethodGet, path, "", nil)
}

func (u user) post(path string, namesAndValues ...string) shown {
	u.tb.Helper()
	values := url.Values{}
	for i := 0; i+1 < len(namesAndValues); i += 2 {
		values.Add(namesAndValues[i], namesAndValues[i+1])
	}
	return u.send(http.MethodPost, path, "application/x-www-form-urlencoded", strings.NewReader(values.Encode()))
}

func (u user) send(method, path, contentType string, body io.Reader) shown {
	u.tb.Helper()
	request, err := http.NewRequestWithContext(u.tb.Context(), method, u.origin+path, body)
	if err != nil {
		u.tb.Fatal(err)
	}
	maps.Copy(request.Header, u.header)
	request.Header.Set("Content-Type", contentType)
	response, err := u.client.Do(request)
	if err != nil {
		u.tb.Fatal(err)
	}
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	if err != nil {
		u.tb.Fatal(err)
	}
	return shown{tb: u.tb, status: response.StatusCode, path: response.Request.URL.RequestURI(), html: string(page), header: response.Header}
}

// want checks the status, and that each text is on the page.
func (s shown) want(status int, texts ...string) shown {
	s.tb.Helper()
	_, content, _ := strings.Cut(s.html, "<main")
	if s.status != status {
		s.tb.Fatalf("%s: status %d, want %d: %.1500s", s.path, s.status, status, content)
	}
	for _, text := range texts {
		if !strings.Contains(html.UnescapeString(s.html), text) {
			s.tb.Errorf("%s does not show %q: %.1500s", s.path, text, content)
		}
	}
	return s
}
