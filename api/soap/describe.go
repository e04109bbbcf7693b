package soap

import (
	_ "embed"
	"strings"
	"text/template"

	"headend/api/soap/schema"
)

//go:generate go test -run TestCommittedWSDLIsCurrent -update

// usualAddress stands in the committed WSDL, and is replaced when that is served.
const usualAddress = "http://127.0.0.1:8102" + Path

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

func (d definitions) serviceWSDL() (string, error) {
	wsdl := description{
		Name: "Headend", Address: usualAddress, Fault: d.fault.Name, Bindings: map[string]string{"Soap": "soap", "Soap12": "soap12"},
		Doc: "Reads and programs electricity meters, and serves what was read. Send a token as Bearer, as a Basic password, or as the password of a " +
			"WS-Security UsernameToken. A viewer may call what names no role. A range takes what ends in from < end <= to.",
	}
	roots := []schema.Root{d.fault}
	for _, op := range d.operations {
		roots = append(roots, op.input, op.output)
		wsdl.Operations = append(wsdl.Operations, describedOperation{op.name, op.doc, actionOf(op.name)})
	}
	return wsdl.render(d.schema.XSD(roots))
}

func (d definitions) notificationsWSDL() (string, error) {
	return description{
		Name: "HeadendListener", Address: "http://localhost/notifications", Bindings: map[string]string{"Soap": "soap"},
		Doc: "What a destination of the format soap implements. Its address is the url that an admin registers.",
		Operations: []describedOperation{{
			d.notify.Name, "Tells of one happening. Any HTTP status from 200 to 299 acknowledges it; after any other, it is sent again.", actionOf(d.notify.Name),
		}},
	}.render(d.schema.XSD([]schema.Root{d.notify, d.acknowledge}))
}

func (d description) render(xsd string) (string, error) {
	const indent = "    "
	d.Namespace, d.Schema = namespace, indent+strings.ReplaceAll(strings.TrimSpace(xsd), "\n", "\n"+indent)
	var text strings.Builder
	err := template.Must(template.New("").Funcs(template.FuncMap{"prose": schema.Prose}).Parse(wsdlTemplate)).Execute(&text, d)
	return text.String(), err
}
