package rest

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/go-chi/chi/v5"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"headend/internal/limit"
	"headend/internal/metering"
)

const (
	mebibyte    = 1 << 20
	largestJSON = 1 * mebibyte
	largestFile = 64 * mebibyte
)

// validate checks each request against openapi.yaml.
func (s *server) validate(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := s.check(r); err != nil {
			s.fail(w, r, err)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func (s *server) check(r *http.Request) error {
	matched := chi.RouteContext(r.Context())
	path := strings.TrimPrefix(matched.RoutePattern(), Prefix)
	item := s.spec.Paths.Value(path)
	route := &routers.Route{Spec: s.spec, Path: path, PathItem: item, Method: r.Method, Operation: item.GetOperation(r.Method)}
	if err := checkURL(r, route); err != nil {
		return err
	}
	takesJSON := route.Operation.RequestBody != nil && route.Operation.RequestBody.Value.Content["application/json"] != nil
	if takesJSON {
		if err := normalizeJSON(r); err != nil {
			return err
		}
	} else {
		// The library would read any body whole, with no limit, to check security.
		r = r.WithContext(r.Context())
		r.Body = http.NoBody
	}
	pathParams := map[string]string{}
	for i, name := range matched.URLParams.Keys {
		pathParams[name] = matched.URLParams.Values[i]
	}
	return explainMismatch(openapi3filter.ValidateRequest(r.Context(), &openapi3filter.RequestValidationInput{
		Request: r, Route: route, PathParams: pathParams,
		Options: &openapi3filter.Options{
			AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, SkipSettingDefaults: true, ExcludeRequestBody: !takesJSON,
			// Read-only fields are allowed, so that a client can send back what a GET gave it.
			ExcludeReadOnlyValidations: true,
		},
	}))
}

// checkURL refuses a URL that is not UTF-8 text. It also refuses an unknown parameter where ignoring it would do harm,
// such as a mistyped dry_run, or a mistyped filter of a report or an export.
func checkURL(r *http.Request, route *routers.Route) error {
	reportOrExport := strings.HasPrefix(route.Path, "/reports/") || strings.HasPrefix(route.Path, "/exports/")
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil || !metering.IsText(r.URL.Path) {
		return metering.Errorf(metering.CodeInvalid, "the URL is not escaped UTF-8 text")
	}
	for name, values := range query {
		if !metering.IsText(name + strings.Join(values, "")) {
			return metering.Errorf(metering.CodeInvalid, "the query is not UTF-8 text")
		}
		if reportOrExport && (name == "meter" || name == "group") && (len(values) > 1 || values[0] == "") {
			return metering.Invalid(name, "give one id, or leave it out for the whole fleet")
		}
		// Clients send limit to every list, so it is allowed even where it means nothing.
		strict := r.Method != http.MethodGet || reportOrExport && name != "limit"
		if strict && route.Operation.Parameters.GetByInAndName(openapi3.ParameterInQuery, name) == nil {
			return metering.Invalid(name, "this route has no such parameter; check its spelling against /openapi.yaml")
		}
	}
	return nil
}

// explainTooLarge adds the limit to the error of a body that is too large.
func explainTooLarge(err error, largest int64) error {
	if errors.Is(err, limit.ErrTooLarge) {
		return metering.Errorf(metering.CodeTooLarge, "the body is larger than %d MiB", largest/mebibyte)
	}
	return err
}

// normalizeJSON replaces the body with UTF-8 JSON, whatever its byte order mark and its Content-Type were.
func normalizeJSON(r *http.Request) error {
	data, err := limit.ReadBody(r, largestJSON)
	if err != nil {
		return explainTooLarge(err, largestJSON)
	}
	data, _, err = transform.Bytes(unicode.BOMOverride(encoding.Nop.NewDecoder()), data)
	if err != nil || !utf8.Valid(data) {
		return metering.Errorf(metering.CodeInvalid, "the body is not UTF-8; save it as UTF-8")
	}
	if data = bytes.TrimSpace(data); len(data) > 0 {
		if broken, is := errors.AsType[*json.SyntaxError](json.Unmarshal(data, new(json.RawMessage))); is {
			return metering.Errorf(metering.CodeInvalid, "the body is not JSON: at byte %d, %v", broken.Offset, broken)
		}
	}
	if err := metering.CheckObjects(data); err != nil {
		return err
	}
	r.Body, r.ContentLength = io.NopCloser(bytes.NewReader(data)), int64(len(data))
	r.Header.Set("Content-Type", "application/json")
	return nil
}

// explainMismatch rewrites a validation error, because the library's text quotes the body, which may hold keys.
func explainMismatch(err error) error {
	mismatch, is := errors.AsType[*openapi3filter.RequestError](err)
	if !is {
		return err
	}
	var path []string
	if mismatch.Parameter != nil {
		path = append(path, mismatch.Parameter.Name)
	}
	reason := "it is missing, or cannot be read; see /openapi.yaml"
	for cause := mismatch.Err; ; {
		schema, is := errors.AsType[*openapi3.SchemaError](cause)
		if !is {
			break
		}
		// An inner error's pointer starts from the top too.
		if pointer := schema.JSONPointer(); len(pointer) > 0 {
			path = pointer
		}
		var field string
		if field, reason = schemaReason(schema); field != "" {
			path = append(path, field)
		}
		cause = schema.Origin
	}
	if len(path) == 0 {
		return metering.Errorf(metering.CodeInvalid, "the body must be a JSON object: %s", reason)
	}
	return metering.Invalid(strings.Join(path, "."), "%s", reason)
}

// schemaReason says why a value does not fit its schema. If an object has an unknown field, it also gives that field's
// name.
func schemaReason(e *openapi3.SchemaError) (field, reason string) {
	if object, is := e.Value.(map[string]any); is && e.SchemaField == "properties" {
		for _, name := range slices.Sorted(maps.Keys(object)) {
			if e.Schema.Properties[name] == nil {
				return name, "there is no such field; check its spelling against /openapi.yaml"
			}
		}
	}
	switch {
	case e.SchemaField == "required":
		return "", "this field is required"
	case e.Schema.Format == "date-time":
		return "", "give an RFC 3339 time with its offset, such as 2026-06-01T00:15:00+02:00"
	case e.Schema.Format == "date":
		return "", "give a date, such as 2026-06-01"
	case e.Schema.Pattern != "":
		return "", "give a duration with its unit, such as 500ms, 2s or 24h"
	case e.Schema.Min != nil && e.Schema.Max != nil:
		bounds, _ := json.Marshal([]float64{*e.Schema.Min, *e.Schema.Max})
		return "", "give a number from " + strings.Replace(strings.Trim(string(bounds), "[]"), ",", " to ", 1) + ", without quotes"
	}
	return "", e.Reason
}

func (s *server) badParameter(w http.ResponseWriter, r *http.Request, err error) {
	if missing, is := errors.AsType[*RequiredParamError](err); is {
		err = metering.Invalid(missing.ParamName, "this parameter is required")
	} else if wrong, is := errors.AsType[*InvalidParamFormatError](err); is {
		err = metering.Invalid(wrong.ParamName, "give it once, in the form that /openapi.yaml shows (%v)", wrong.Err)
	} else {
		err = metering.Errorf(metering.CodeInvalid, "%w", err)
	}
	s.fail(w, r, err)
}
