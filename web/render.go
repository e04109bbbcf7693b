package web

import (
	"bytes"
	"html/template"
	"net/http"
	"net/url"
	"sync"

	"headend/internal/metering"
	"headend/internal/service"
)

// here is the page to come back to: after a post, the one that the form was on.
func (v *visit) here() string {
	if v.r.Method == http.MethodGet {
		return v.r.URL.RequestURI()
	}
	if from, err := url.Parse(v.r.Referer()); err == nil {
		return localPath(from.RequestURI())
	}
	return "/"
}

// render shows templates/NAME.html. Its form holds what was sent.
func (v *visit) render(name string, data any) error {
	return v.write(http.StatusOK, name, data, form{values: v.r.Form})
}

// renderWith shows a page whose form starts from the given values.
func (v *visit) renderWith(name string, data any, values url.Values) error {
	return v.write(http.StatusOK, name, data, form{values: values})
}

var statuses = map[metering.Code]int{
	metering.CodeInvalid: http.StatusBadRequest, metering.CodeUnauthorized: http.StatusUnauthorized, metering.CodeForbidden: http.StatusForbidden,
	metering.CodeNotFound: http.StatusNotFound, metering.CodeConflict: http.StatusConflict, metering.CodeTooLarge: http.StatusRequestEntityTooLarge,
	metering.CodeUnsupported: http.StatusUnprocessableEntity, metering.CodeTooMany: http.StatusTooManyRequests,
	metering.CodeUnavailable: http.StatusServiceUnavailable,
}

// renderFailure shows a form again as it was typed, with the error at its field.
func (v *visit) renderFailure(name string, data any, err error) error {
	failure := metering.AsError(err)
	status, expected := statuses[failure.Code]
	if !expected {
		return err
	}
	return v.write(status, name, data, form{values: v.r.Form, Error: failure})
}

// renderChecked shows a page, with the error if there is one.
func (v *visit) renderChecked(name string, data any, err error) error {
	if err != nil {
		return v.renderFailure(name, data, err)
	}
	return v.render(name, data)
}

// renderOutcome shows a page after its form was sent, with the form's error if it had one.
func (v *visit) renderOutcome(name string, data any, failure error) error {
	if failure != nil {
		return v.renderFailure(name, data, failure)
	}
	return v.renderWith(name, data, nil)
}

func (v *visit) fail(err error) {
	err = service.NameOutage(err)
	if v.renderFailure("error", none{}, err) == nil {
		return
	}
	if v.ctx.Err() == nil {
		v.log.Error("page failed", "method", v.r.Method, "path", v.r.URL.Path, "error", err)
	}
	failure := metering.AsError(metering.Errorf(metering.CodeInternal, "the server's log has the details"))
	if v.write(http.StatusInternalServerError, "error", none{}, form{Error: failure}) != nil {
		http.Error(v.w, failure.Message, http.StatusInternalServerError)
	}
}

// write renders in full before it sends, so that a failure is not half a page.
func (v *visit) write(status int, name string, data any, f form) error {
	t, err := v.locale.template(name)
	if err != nil {
		return err
	}
	f.Error = v.locale.failure(f.Error)
	var body bytes.Buffer
	err = t.Execute(&body, page{Data: data, Form: f, User: v.caller.Actor(), Language: v.locale.Code, Notice: v.takeNotice(), Here: v.here(), url: v.r.URL})
	if err != nil {
		return err
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	if status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable {
		v.w.Header().Set("Retry-After", "5")
	}
	v.w.WriteHeader(status)
	v.ticket.send(v.w, body.Bytes())
	return nil
}

// template gives a page with the layout and the parts, whose names start with "part_".
func (l *locale) template(name string) (*template.Template, error) {
	parse, _ := l.templates.LoadOrStore(name, sync.OnceValues(func() (*template.Template, error) {
		return template.New("layout.html").Funcs(l.functions()).ParseFS(files, "templates/layout.html", "templates/part_*.html", "templates/"+name+".html")
	}))
	return parse.(func() (*template.Template, error))()
}
