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
func (req *pageRequest) here() string {
	if req.r.Method == http.MethodGet {
		return req.r.URL.RequestURI()
	}
	if from, err := url.Parse(req.r.Referer()); err == nil {
		return localPath(from.RequestURI())
	}
	return "/"
}

// render shows templates/NAME.html. The page's form holds the values that the request sent.
func (req *pageRequest) render(name string, data any) error {
	return req.write(http.StatusOK, name, data, form{values: req.r.Form})
}

// renderWith shows a page whose form starts from the given values.
func (req *pageRequest) renderWith(name string, data any, values url.Values) error {
	return req.write(http.StatusOK, name, data, form{values: values})
}

// renderFailure shows a form again as it was typed, with the error at its field.
func (req *pageRequest) renderFailure(name string, data any, err error) error {
	failure := metering.AsError(err)
	status, expected := service.HTTPStatus(failure.Code)
	if !expected {
		return err
	}
	return req.write(status, name, data, form{values: req.r.Form, Error: failure})
}

// renderChecked shows a page with its form as it was typed, and with err if that is not nil.
func (req *pageRequest) renderChecked(name string, data any, err error) error {
	if err != nil {
		return req.renderFailure(name, data, err)
	}
	return req.render(name, data)
}

// renderOutcome shows a page after its form was sent. The form is cleared on success, and kept with the error on
// failure.
func (req *pageRequest) renderOutcome(name string, data any, failure error) error {
	if failure != nil {
		return req.renderFailure(name, data, failure)
	}
	return req.renderWith(name, data, nil)
}

func (req *pageRequest) fail(err error) {
	err = service.NameOutage(err)
	if req.renderFailure("error", noData{}, err) == nil {
		return
	}
	if req.ctx.Err() == nil {
		req.log.Error("page failed", "method", req.r.Method, "path", req.r.URL.Path, "error", err)
	}
	failure := metering.AsError(metering.Errorf(metering.CodeInternal, "the server's log has the details"))
	if req.write(http.StatusInternalServerError, "error", noData{}, form{Error: failure}) != nil {
		http.Error(req.w, failure.Message, http.StatusInternalServerError)
	}
}

// write renders the whole page before it sends any, so that a failure does not leave half a page.
func (req *pageRequest) write(status int, name string, data any, f form) error {
	t, err := req.locale.template(name)
	if err != nil {
		return err
	}
	f.Error = req.locale.failure(f.Error)
	var body bytes.Buffer
	err = t.Execute(&body, page{
		Data: data, Form: f, User: req.caller.Actor(), Language: req.locale.Code,
		Notice: req.takeNotice(), Here: req.here(), url: req.r.URL,
	})
	if err != nil {
		return err
	}
	req.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	if status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable {
		req.w.Header().Set("Retry-After", "5")
	}
	req.w.WriteHeader(status)
	req.ticket.send(req.w, body.Bytes())
	return nil
}

// template gives a page with the layout and the parts, whose names start with "part_".
func (l *locale) template(name string) (*template.Template, error) {
	parse, _ := l.templates.LoadOrStore(name, sync.OnceValues(func() (*template.Template, error) {
		return template.New("layout.html").Funcs(l.functions()).ParseFS(files,
			"templates/layout.html", "templates/part_*.html", "templates/"+name+".html")
	}))
	return parse.(func() (*template.Template, error))()
}
