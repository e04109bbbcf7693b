package soap

import (
	"flag"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/google/go-cmp/cmp"

	"headend/api/rest"
	"headend/internal/command"
	"headend/wsdl"
)

var update = flag.Bool("update", false, "rewrite the files in wsdl/")

func TestCommittedWSDLIsCurrent(t *testing.T) {
	for _, file := range []struct {
		name, committed string
		generate        func() (string, error)
	}{
		{"headend.wsdl", wsdl.Service, contract().serviceWSDL},
		{"notifications.wsdl", wsdl.Notifications, contract().notificationsWSDL},
	} {
		current, err := file.generate()
		if err == nil && *update {
			file.committed, err = current, os.WriteFile("../../wsdl/"+file.name, []byte(current), 0o644)
		}
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(strings.Split(file.committed, "\n"), strings.Split(current, "\n")); diff != "" {
			t.Errorf("wsdl/%s is out of date; if clients can bear this change, run make generate (-committed +current):\n%s", file.name, diff)
		}
	}
}

func TestEveryFieldIsInSOAPOrLeftOutOnPurpose(t *testing.T) {
	for _, field := range contract().schema.Unmapped() {
		t.Errorf("%s is in no table: add it at the end of its record's as an optional element, or write it there after a minus sign", field)
	}
}

func TestEveryCommandTypeOfRESTIsInSOAP(t *testing.T) {
	spec, err := openapi3.NewLoader().LoadFromData(rest.Spec)
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, name := range spec.Components.Schemas["CommandType"].Value.Enum {
		names = append(names, name.(string))
	}
	for _, kind := range command.Types() {
		names = append(names, kind.Name)
	}
	for _, name := range names {
		if !strings.Contains(wsdl.Service, `<xsd:enumeration value="`+name+`"/>`) {
			t.Errorf("the command type %s is not in the WSDL; add it to commandKinds", name)
		}
	}
	var ours []string
	for field := range reflect.TypeFor[params]().Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		ours = append(ours, key)
	}
	for name, form := range spec.Components.Schemas {
		for key := range form.Value.Properties {
			if strings.HasSuffix(name, "Params") && !slices.Contains(ours, key) {
				t.Errorf("%s of %s is not among SOAP's params", key, name)
			}
		}
	}
}
