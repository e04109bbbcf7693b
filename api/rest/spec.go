package rest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"

	"headend"
	"headend/internal/metering"
)

// Spec is openapi.yaml.
var Spec = headend.OpenAPI

// loadSpec parses openapi.yaml once. Every node in the process shares the result, and must not change it.
var loadSpec = sync.OnceValues(func() (*openapi3.T, error) { return openapi3.NewLoader().LoadFromData(Spec) })

// propertiesMark is the line of openapi.yaml, among a meter's fields, after which the protocols' objects go.
const propertiesMark = "        # A protocol with its own kind of address adds an object here, under its name.\n"

// SpecFor gives openapi.yaml, both as text and parsed. Its Meter gains an object for each protocol that has
// properties.
func SpecFor(drivers metering.Drivers) ([]byte, *openapi3.T, error) {
	var objects []byte
	for _, protocol := range drivers.Names() {
		if properties := drivers[protocol].Properties(); len(properties) > 0 {
			// JSON is YAML too.
			schema, err := json.Marshal(propertiesSchema(protocol, properties))
			if err != nil {
				return nil, nil, err
			}
			objects = fmt.Appendf(objects, "        %s: %s\n", protocol, schema)
		}
	}
	if objects == nil {
		spec, err := loadSpec()
		return Spec, spec, err
	}
	text := bytes.Replace(Spec, []byte(propertiesMark), objects, 1)
	spec, err := openapi3.NewLoader().LoadFromData(text)
	return text, spec, err
}

func propertiesSchema(protocol string, properties []metering.Property) *openapi3.Schema {
	object := openapi3.NewObjectSchema().WithoutAdditionalProperties().WithNullable()
	object.Description = "The address and keys of a meter that speaks " + protocol + ". One that is left out is kept."
	for _, property := range properties {
		schema := openapi3.NewStringSchema()
		if property.Number {
			schema = openapi3.NewInt64Schema()
		}
		schema.Description, schema.WriteOnly = string(property.Label)+".", property.Secret
		if property.Default != "" {
			schema.Description += " " + property.Default + " by default."
		}
		object.WithProperty(property.Name, schema.WithNullable())
	}
	return object
}
