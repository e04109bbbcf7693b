package soap

import (
	_ "embed"
	"strings"
	"text/template"

	"headend/api/soap/schema"
)

//go:generate go test -run TestCommittedWSDLIsCurrent -update

// usualRoot starts the address in the committed WSDL. It is replaced when the WSDL is served.
const usualRoot = "http://127.0.0.1:8102"

//go:embed wsdl.tmpl
var wsdlTemplate string

// description is what a WSDL says.
type description struct {
	Name, Doc, Namespace, Address, Schema, Fault string
	Operations                                   []describedOperation
	// Bindings are the prefixes of the SOAP versions, by the suffix of their names.
	Bindings map[string]string
}

type describedOperation struct{ Name, Doc, Action string }

func (c *contract) describeService() (string, error) {
	wsdl := description{
		Name: "Headend", Namespace: c.namespace, Address: usualRoot + c.path, Fault: c.fault.Name, Bindings: map[string]string{"Soap": "soap", "Soap12": "soap12"},
		Doc: "Reads and programs electricity meters, and serves what was read. Send a token as Bearer, as a Basic password, or as the password of a " +
			"WS-Security UsernameToken. A viewer may call what names no role. A range takes what ends in from < end <= to.",
	}
	roots := []schema.Root{c.fault}
	for _, op := range c.operations {
		roots = append(roots, op.input, op.output)
		wsdl.Operations = append(wsdl.Operations, describedOperation{op.name, op.doc, c.actionOf(op.name)})
	}
	return wsdl.render(c.schema.XSD(roots))
}

func (c *contract) describeNotifications() (string, error) {
	return description{
		Name: "HeadendListener", Namespace: c.namespace, Address: "http://localhost/notifications", Bindings: map[string]string{"Soap": "soap"},
		Doc: "What a destination of the format " + string(c.format) + " implements. Its address is the url that an admin registers.",
		Operations: []describedOperation{{
			c.notify.Name, "Tells of one happening. Any HTTP status from 200 to 299 acknowledges it; after any other, it is sent again.", c.actionOf(c.notify.Name),
		}},
	}.render(c.schema.XSD([]schema.Root{c.notify, c.acknowledge}))
}

func (d description) render(xsd string) (string, error) {
	const indent = "    "
	d.Schema = indent + strings.ReplaceAll(strings.TrimSpace(xsd), "\n", "\n"+indent)
	var text strings.Builder
	err := template.Must(template.New("").Funcs(template.FuncMap{"prose": schema.EscapeDocumentation}).Parse(wsdlTemplate)).Execute(&text, d)
	return text.String(), err
}
