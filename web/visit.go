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
	// largestOpenForm is for the forms that need no login.
	largestOpenForm = 16 << 10
	pageSize        = 50
	noticeName      = "headend_notice"
)

var errBadForm = metering.Errorf(metering.CodeInvalid, "the form could not be read, or is too large")

// visit is one request, and who made it.
type visit struct {
	*panel
	w      http.ResponseWriter
	r      *http.Request
	ctx    context.Context
	locale *locale
	// caller is set on the pages that need a login.
	caller service.Caller
	ticket carriedTicket
}

// parse reads the query and a plain form. A page that takes a file reads its body itself.
func (v *visit) parse(largest int64) error {
	if !strings.HasPrefix(v.r.Header.Get("Content-Type"), "multipart/") {
		body, err := limit.ReadBody(v.r, largest)
		if metering.CodeOf(err) == metering.CodeTooMany {
			return err
		} else if err != nil {
			return errBadForm
		}
		v.r.Body = io.NopCloser(bytes.NewReader(body))
	}
	if err := v.r.ParseForm(); err != nil {
		return errBadForm
	}
	notText := func(text string) bool { return !metering.IsText(text) }
	bad := notText(v.r.URL.Path)
	for _, values := range v.r.Form {
		bad = bad || slices.ContainsFunc(values, notText)
	}
	if bad {
		return metering.Errorf(metering.CodeInvalid, "the request is not UTF-8 text")
	}
	return nil
}

// pathID gives the id in a path such as /meters/{id}.
func (v *visit) pathID() string {
	value := chi.URLParam(v.r, "id")
	if unescaped, err := url.PathUnescape(value); err == nil && v.r.URL.RawPath != "" {
		return unescaped
	}
	return value
}

// value gives a field of the form or the query, trimmed.
func (v *visit) value(name string) string { return strings.TrimSpace(v.r.Form.Get(name)) }

func (v *visit) paging() metering.Paging {
	return metering.Paging{Limit: pageSize, Cursor: v.value("cursor")}
}

func (v *visit) cookie(name string) string {
	if found, err := v.r.Cookie(name); err == nil {
		return found.Value
	}
	return ""
}

// setCookie deletes the cookie when value is empty.
func (v *visit) setCookie(name, value string, life time.Duration) {
	if value == "" {
		life = -time.Second
	}
	http.SetCookie(v.w, &http.Cookie{
		Name: name, Value: value, Path: "/", MaxAge: int(life.Seconds()),
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: v.secure || v.r.TLS != nil,
	})
}

// redirect answers a form that did its job. The next page shows the notice, if there is one.
func (v *visit) redirect(path, notice string) error {
	if notice != "" {
		v.setCookie(noticeName, url.QueryEscape(notice), time.Minute)
	}
	http.Redirect(v.w, v.r, path, http.StatusSeeOther)
	return nil
}

func (v *visit) takeNotice() string {
	notice, _ := url.QueryUnescape(v.cookie(noticeName))
	if notice != "" {
		v.setCookie(noticeName, "", 0)
	}
	return notice
}

// localPath gives where a form says to go back to, unless that is another site.
func localPath(text string) string {
	target, err := url.Parse(text)
	if err != nil || target.Host != "" || target.Scheme != "" || !strings.HasPrefix(text, "/") || strings.HasPrefix(target.Path, "//") || strings.Contains(target.Path, `\`) {
		return "/"
	}
	return text
}
