package soap

import (
	"flag"
	"maps"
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
		{"headend.wsdl", wsdl.Service, contract1().describeService},
		{"notifications.wsdl", wsdl.Notifications, contract1().describeNotifications},
		{"headend2.wsdl", wsdl.Service2, contract2().describeService},
		{"notifications2.wsdl", wsdl.Notifications2, contract2().describeNotifications},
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
	for _, field := range contract2().schema.Unmapped() {
		t.Errorf("%s is in no table: add it to its record's after plus signs, as docs/developing/soap-interface.md says, or leave it out there with a minus sign", field)
	}
}

// SOAP takes its commands from their Go types, and REST describes them by hand.
func TestRESTAndSOAPHaveTheSameCommandTypesAndParameters(t *testing.T) {
	spec, err := openapi3.NewLoader().LoadFromData(rest.Spec)
	if err != nil {
		t.Fatal(err)
	}
	var inREST, inSOAP []string
	for _, name := range spec.Components.Schemas["CommandType"].Value.Enum {
		inREST = append(inREST, name.(string))
	}
	for name, form := range spec.Components.Schemas {
		if strings.HasSuffix(name, "Params") {
			inREST = slices.AppendSeq(inREST, maps.Keys(form.Value.Properties))
		}
	}
	all := slices.Collect(reflect.TypeFor[params]().Fields())
	for _, kind := range command.Types() {
		inSOAP, all = append(inSOAP, kind.Name), withParams(all, kind)
	}
	for _, field := range all {
		inSOAP = append(inSOAP, jsonKey(field))
	}
	slices.Sort(inREST)
	slices.Sort(inSOAP)
	if diff := cmp.Diff(slices.Compact(inREST), slices.Compact(inSOAP)); diff != "" {
		t.Errorf("openapi.yaml and package command differ (-REST +SOAP):\n%s", diff)
	}
}

// All types share one Params, so a name can have only one type there.
func TestParametersOfTheSameNameAreOfTheSameKind(t *testing.T) {
	kindOf := func(field reflect.StructField) reflect.Kind {
		if field.Type.Kind() == reflect.Pointer {
			return field.Type.Elem().Kind()
		}
		return field.Type.Kind()
	}
	all := slices.Collect(reflect.TypeFor[params]().Fields())
	for _, kind := range command.Types() {
		all = withParams(all, kind)
		for _, field := range reflect.VisibleFields(kind.Params) {
			at := slices.IndexFunc(all, func(other reflect.StructField) bool { return jsonKey(other) == jsonKey(field) })
			if !field.Anonymous && kindOf(all[at]) != kindOf(field) {
				t.Errorf("%s of %s is a %s, and an earlier type's is a %s; give it another name", jsonKey(field), kind.Name, field.Type, all[at].Type)
			}
		}
	}
}
