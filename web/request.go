package web

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"

	"headend/internal/limit"
	"headend/internal/metering"
	"headend/internal/service"
)

const (
	largestForm = 4 << 20
	// largestAnonymousForm is for the forms that need no login.
	largestAnonymousForm = 16 << 10
	pageSize             = 50
	noticeCookie         = "headend_notice"
)

var errBadForm = metering.Errorf(metering.CodeInvalid, "the form could not be read, or is too large")

// pageRequest is one request to the panel, with its user and language.
type pageRequest struct {
	*panel
	w      http.ResponseWriter
	r      *http.Request
	ctx    context.Context
	locale *locale
	// caller is set on the pages that need a login.
	caller service.Caller
	ticket pageTicket
}

// parse reads the query and a plain form. A page that takes a file reads its body itself.
func (req *pageRequest) parse(largest int64) error {
	if !strings.HasPrefix(req.r.Header.Get("Content-Type"), "multipart/") {
		body, err := limit.ReadBody(req.r, largest)
		if metering.CodeOf(err) == metering.CodeTooMany {
			return err
		} else if err != nil {
			return errBadForm
		}
		req.r.Body = io.NopCloser(bytes.NewReader(body))
	}
	if err := req.r.ParseForm(); err != nil {
		return errBadForm
	}
	notText := func(text string) bool { return !metering.IsText(text) }
	bad := notText(req.r.URL.Path)
	for _, values := range req.r.Form {
		bad = bad || slices.ContainsFunc(values, notText)
	}
	if bad {
		return metering.Errorf(metering.CodeInvalid, "the request is not UTF-8 text")
	}
	return nil
}

// pathID gives the id in a path such as /meters/{id}.
func (req *pageRequest) pathID() string {
	value := chi.URLParam(req.r, "id")
	if unescaped, err := url.PathUnescape(value); err == nil && req.r.URL.RawPath != "" {
		return unescaped
	}
	return value
}

// value gives a field of the form or the query, trimmed.
func (req *pageRequest) value(name string) string { return strings.TrimSpace(req.r.Form.Get(name)) }

func (req *pageRequest) paging() metering.Paging {
	return metering.Paging{Limit: pageSize, Cursor: req.value("cursor")}
}

func (req *pageRequest) cookie(name string) string {
	if found, err := req.r.Cookie(name); err == nil {
		return found.Value
	}
	return ""
}

// setCookie deletes the cookie when value is empty.
func (req *pageRequest) setCookie(name, value string, life time.Duration) {
	if value == "" {
		life = -time.Second
	}
	http.SetCookie(req.w, &http.Cookie{
		Name: name, Value: value, Path: "/", MaxAge: int(life.Seconds()),
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: req.secure || req.r.TLS != nil,
	})
}

// redirect answers a form that did its job. The next page shows the notice, if there is one.
func (req *pageRequest) redirect(path, notice string) error {
	if notice != "" {
		req.setCookie(noticeCookie, url.QueryEscape(notice), time.Minute)
	}
	http.Redirect(req.w, req.r, path, http.StatusSeeOther)
	return nil
}

func (req *pageRequest) takeNotice() string {
	notice, _ := url.QueryUnescape(req.cookie(noticeCookie))
	if notice != "" {
		req.setCookie(noticeCookie, "", 0)
	}
	return notice
}

// localPath gives where a form says to go back to, unless that is another site.
func localPath(text string) string {
	target, err := url.Parse(text)
	if err != nil || target.Host != "" || target.Scheme != "" || !strings.HasPrefix(text, "/") ||
		strings.HasPrefix(target.Path, "//") || strings.Contains(target.Path, `\`) {
		return "/"
	}
	return text
}
