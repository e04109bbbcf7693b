package web

import (
	"net/url"
	"strings"

	"headend/internal/metering"
)

// noData is the data of a page that needs none.
type noData struct{}

// page is what a template is given. Data is the page's own.
type page struct {
	Data     any
	Form     form
	User     metering.Actor
	Language string
	Notice   string
	// Here is the address to come back to.
	Here string
	url  *url.URL
}

// Can reports whether the user has the role. It only decides what the page offers: the service enforces roles.
func (p page) Can(role metering.Role) bool { return p.User.Role.Includes(role) }

// In reports whether the page lies under any of the paths.
func (p page) In(paths ...string) bool {
	for _, path := range paths {
		if p.url.Path == path || strings.HasPrefix(p.url.Path, path+"/") {
			return true
		}
	}
	return false
}

// With gives this page's address with some query parameters replaced. An empty value removes its parameter. The cursor
// is dropped unless it is given, so a list returns to its first page.
func (p page) With(namesAndValues ...string) string {
	query := p.url.Query()
	query.Del("cursor")
	for i := 0; i+1 < len(namesAndValues); i += 2 {
		if query.Set(namesAndValues[i], namesAndValues[i+1]); namesAndValues[i+1] == "" {
			query.Del(namesAndValues[i])
		}
	}
	return (&url.URL{Path: p.url.Path, RawQuery: query.Encode()}).String()
}

// Pager gives the links to a list's first and next pages, given the cursor of the next.
func (p page) Pager(next string) (links struct{ First, Next string }) {
	if p.url.Query().Has("cursor") {
		links.First = p.With()
	}
	if next != "" {
		links.Next = p.With("cursor", next)
	}
	return links
}
