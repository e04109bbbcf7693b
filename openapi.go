// Package headend holds the REST contract, which lies at the top of the repository.
package headend

import _ "embed"

// OpenAPI is openapi.yaml.
//
//go:embed openapi.yaml
var OpenAPI []byte
