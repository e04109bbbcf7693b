package web

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"

	"headend/api/rest"
)

// apiReference is openapi.yaml, arranged for reading.
type apiReference struct {
	Introduction apiText
	Areas        []apiArea
	Schemas      []apiSchema
}

type apiArea struct {
	Name       string
	Operations []apiOperation
}

type apiOperation struct {
	Method, Path         string
	Summary, Description apiText
	Parameters           []apiField
	// Takes and Gives name the schemas of the request and of the reply.
	Takes, Gives string
	// CurlOptions go before the URL, and CurlQuery after its path.
	CurlOptions, CurlQuery string
}

type apiSchema struct {
	Name        string
	Description apiText
	Fields      []apiField
}

type apiField struct {
	Name, Type, Schema string
	Description        apiText
	Required, ReadOnly bool
}

// apiText has code between backticks.
type apiText string

type textRun struct {
	Text string
	Code bool
}

// Runs splits the text at its backticks.
func (t apiText) Runs() (runs []textRun) {
	for i, text := range strings.Split(string(t), "`") {
		runs = append(runs, textRun{text, i%2 == 1})
	}
	return runs
}

var loadReference = sync.OnceValues(func() (reference apiReference, err error) {
	spec, err := openapi3.NewLoader().LoadFromData(rest.Spec)
	if err != nil {
		return reference, err
	}
	areas := map[string][]apiOperation{}
	for _, path := range slices.Sorted(maps.Keys(spec.Paths.Map())) {
		for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodDelete} {
			if op := spec.Paths.Value(path).GetOperation(method); op != nil {
				areas[op.Tags[0]] = append(areas[op.Tags[0]], describeOperation(method, path, op))
			}
		}
	}
	reference.Introduction = apiText(spec.Info.Description)
	for _, name := range slices.Sorted(maps.Keys(areas)) {
		reference.Areas = append(reference.Areas, apiArea{name, areas[name]})
	}
	for _, name := range slices.Sorted(maps.Keys(spec.Components.Schemas)) {
		reference.Schemas = append(reference.Schemas, describeSchema(name, spec.Components.Schemas[name].Value))
	}
	return reference, nil
})

func showReference(req *pageRequest) error {
	reference, err := loadReference()
	if err != nil {
		return err
	}
	scheme := "http://"
	if req.secure || req.r.TLS != nil {
		scheme = "https://"
	}
	return req.render("reference", struct {
		apiReference
		Base string
	}{reference, scheme + req.r.Host + rest.Prefix})
}

func describeOperation(method, path string, op *openapi3.Operation) apiOperation {
	o := apiOperation{Method: method, Path: path, Summary: apiText(op.Summary), Description: apiText(op.Description)}
	if method != http.MethodGet {
		o.CurlOptions = " -X " + method
	}
	separator := "?"
	for _, p := range op.Parameters {
		field := describeField(p.Value.Name, p.Value.Schema)
		field.Description, field.Required = apiText(p.Value.Description), p.Value.Required
		o.Parameters = append(o.Parameters, field)
		if field.Required && p.Value.In == openapi3.ParameterInQuery {
			o.CurlQuery, separator = o.CurlQuery+separator+field.Name+"="+strings.ToUpper(field.Name), "&"
		}
	}
	if op.RequestBody != nil {
		if body := op.RequestBody.Value.Content["application/json"]; body == nil {
			o.CurlOptions += " --data-binary @FILE"
		} else if o.Takes = describeField("", body.Schema).Schema; op.RequestBody.Value.Required {
			o.CurlOptions += " -d @" + strings.ToLower(o.Takes) + ".json"
		}
	}
	for _, status := range []int{http.StatusAccepted, http.StatusCreated, http.StatusOK} {
		if response := op.Responses.Status(status); response != nil && response.Value.Content["application/json"] != nil {
			o.Gives = describeField("", response.Value.Content["application/json"].Schema).Schema
		}
	}
	return o
}

func describeSchema(name string, schema *openapi3.Schema) apiSchema {
	described := apiSchema{Name: name, Description: apiText(strings.TrimSpace(schema.Description + " " + enumeration(schema)))}
	for _, property := range slices.Sorted(maps.Keys(schema.Properties)) {
		field := describeField(property, schema.Properties[property])
		field.Required = slices.Contains(schema.Required, property)
		described.Fields = append(described.Fields, field)
	}
	return described
}

func describeField(name string, ref *openapi3.SchemaRef) apiField {
	field, schema := apiField{Name: name}, ref.Value
	switch {
	case ref.Ref != "":
		field.Schema = strings.TrimPrefix(ref.Ref, "#/components/schemas/")
		return field
	case len(schema.AllOf) > 0:
		field = describeField(name, schema.AllOf[0])
	case schema.Items != nil:
		field = describeField(name, schema.Items)
		field.Type = "[ ] " + field.Type
	default:
		field.Type = cmp.Or(enumeration(schema), schema.Format, strings.Join(schema.Type.Slice(), " "))
	}
	field.Description, field.ReadOnly = apiText(schema.Description), schema.ReadOnly
	return field
}

func enumeration(schema *openapi3.Schema) string {
	values := make([]string, len(schema.Enum))
	for i, value := range schema.Enum {
		values[i] = fmt.Sprint(value)
	}
	return strings.Join(values, " | ")
}
