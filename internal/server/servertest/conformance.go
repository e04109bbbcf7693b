package servertest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"

	"headend/api/rest"
	"headend/internal/metering"
)

// Spec is openapi.yaml, made stricter: a field that it does not list is an error.
var Spec = sync.OnceValue(func() *openapi3.T {
	_, spec, err := rest.SpecFor(WithExample)
	if err != nil {
		panic(err)
	}
	for _, schema := range spec.Components.Schemas {
		if len(schema.Value.Properties) > 0 && schema.Value.AdditionalProperties.Schema == nil {
			schema.Value.WithoutAdditionalProperties()
		}
	}
	return spec
})

var router = sync.OnceValue(func() routers.Router {
	router, err := legacy.NewRouter(Spec())
	if err != nil {
		panic(err)
	}
	return router
})

func conforms(request *http.Request, reply Reply) error {
	// The spec's server is relative, so matches only a URL with no host.
	request = request.Clone(request.Context())
	request.URL.Scheme, request.URL.Host = "", ""
	route, params, err := router().FindRoute(request)
	if err != nil {
		if reply.Status == http.StatusNotFound || reply.Status == http.StatusMethodNotAllowed {
			return nil
		}
		return err
	}
	err = openapi3filter.ValidateResponse(request.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, Route: route, PathParams: params},
		Status:                 reply.Status, Header: reply.Header, Body: io.NopCloser(bytes.NewReader(reply.Body)),
		Options: &openapi3filter.Options{
			IncludeResponseStatus: true, ExcludeResponseBody: !strings.Contains(reply.Header.Get("Content-Type"), "json"),
		},
	})
	var command metering.Command
	if err != nil || json.Unmarshal(reply.Body, &command) != nil || command.Result == nil {
		return err
	}
	return resultConforms(command)
}

// resultConforms finds the result's schema in the table that documents it.
func resultConforms(command metering.Command) error {
	schemas := Spec().Components.Schemas
	row := regexp.MustCompile(`\| ` + command.Type + ` \|[^|]*\| (\w+) \|`).FindStringSubmatch(schemas["Params"].Value.Description)
	if row == nil {
		return fmt.Errorf("the result of %s is not documented", command.Type)
	}
	var result any
	if err := json.Unmarshal(command.Result, &result); err != nil {
		return err
	}
	return schemas[row[1]].Value.VisitJSON(result, openapi3.VisitAsResponse())
}
