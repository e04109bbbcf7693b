package soap

import (
	"encoding/xml"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"headend/api/soap/schema"
	"headend/internal/command"
	"headend/internal/metering"
	"headend/wsdl"
)

var promise = flag.Bool("promise", false, "record the WSDL of /soap/2 as released, in testdata/promised")

// promisedWSDL is the one that clients of /soap/2 may have been generated from.
const promisedWSDL = "testdata/promised/headend2.wsdl"

type xsdElement struct {
	Name      string `xml:"name,attr"`
	Type      string `xml:"type,attr"`
	MinOccurs string `xml:"minOccurs,attr"`
	MaxOccurs string `xml:"maxOccurs,attr"`
	Nillable  string `xml:"nillable,attr"`
}

// sequencesOf gives the elements of each message and each type of a WSDL, by name.
func sequencesOf(t *testing.T, text string) map[string][]xsdElement {
	var parsed struct {
		Messages []struct {
			Name     string       `xml:"name,attr"`
			Elements []xsdElement `xml:"complexType>sequence>element"`
		} `xml:"types>schema>element"`
		Types []struct {
			Name     string       `xml:"name,attr"`
			Elements []xsdElement `xml:"sequence>element"`
		} `xml:"types>schema>complexType"`
	}
	if err := xml.Unmarshal([]byte(text), &parsed); err != nil || len(parsed.Types) == 0 {
		t.Fatalf("no types: %v", err)
	}
	sequences := map[string][]xsdElement{}
	for _, message := range parsed.Messages {
		sequences["message "+message.Name] = message.Elements
	}
	for _, named := range parsed.Types {
		sequences["type "+named.Name] = named.Elements
	}
	return sequences
}

// brokenPromises names the messages and types that a client of the earlier WSDL could no longer read or write.
// A wildcard may become a later edition's type, and a request may gain optional elements. Nothing else may change.
func brokenPromises(t *testing.T, earlier, later string) (broken []string) {
	present := sequencesOf(t, later)
	for name, promised := range sequencesOf(t, earlier) {
		elements, found := present[name]
		if operation, is := strings.CutPrefix(name, "message "); is && slices.ContainsFunc(contract2().operations, named(operation)) {
			elements = slices.DeleteFunc(elements, func(e xsdElement) bool { return e.MinOccurs == "0" && !slices.Contains(promised, e) })
		}
		if !found || !slices.EqualFunc(promised, elements, func(was, is xsdElement) bool {
			return was == is || was.Type == "tns:Extension" && is.Name == was.Name
		}) {
			broken = append(broken, name)
		}
	}
	slices.Sort(broken)
	return broken
}

func named(name string) func(operation) bool {
	return func(op operation) bool { return op.name == name }
}

func readPromised(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// nextEdition is the first edition that no client of the promised WSDL knows.
func nextEdition(t *testing.T) int {
	edition := 2
	for _, found := range regexp.MustCompile(`name="\w+Extension(\d+)"`).FindAllStringSubmatch(readPromised(t, promisedWSDL), -1) {
		var used int
		_, _ = fmt.Sscan(found[1], &used)
		edition = max(edition, used+1)
	}
	return edition
}

func TestSOAP2KeepsWhatItPromised(t *testing.T) {
	documentation := regexp.MustCompile(`(?m)^.*:documentation>.*\n|^ +`)
	for path, present := range map[string]string{promisedWSDL: wsdl.Service2, "testdata/promised/notifications2.wsdl": wsdl.Notifications2} {
		if *promise {
			if err := os.WriteFile(path, documentation.ReplaceAll([]byte(present), nil), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		for _, name := range brokenPromises(t, readPromised(t, path), present) {
			t.Errorf("the %s is not as in %s; change nothing that is there, and add what is new in edition %d, as docs/developing/soap-interface.md says",
				name, path, nextEdition(t))
		}
	}
}

func TestABrokenPromiseIsNoticed(t *testing.T) {
	for table, want := range map[string][]string{
		"code\nmessage\n" + strings.Repeat("+", nextEdition(t)) + "field": nil,
		"code\nmessage\n+field": {"type Error"},
		"message\ncode":         {"type Error"},
		"code\nmessage?":        {"type Error"},
		"code":                  {"type Error"},
	} {
		later, err := newContract(endpoint2, command.Types(), schema.Record[metering.Error]("Error", "", table)).describeService()
		if got := brokenPromises(t, wsdl.Service2, later); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %q, %v", table, got, err)
		}
	}
}

// The test of cmd/headend finds what is gone from /soap. This one finds what its replies and types have gained.
func TestSOAP1HasGainedNoElementOrValue(t *testing.T) {
	released := readPromised(t, "../../.ci/baseline/soap.txt")
	for name, elements := range sequencesOf(t, wsdl.Service) {
		kind, name, _ := strings.Cut(name, " ")
		if kind == "message" && slices.ContainsFunc(contract1().operations, named(name)) || !strings.Contains(released, "\n/"+name+" ") {
			continue
		}
		for _, e := range elements {
			if !strings.Contains(released, "\n/"+name+"/"+e.Name+" ") {
				t.Errorf("%s has gained %s at /soap; put a plus sign before it", name, e.Name)
			}
		}
	}
	for _, value := range regexp.MustCompile(`enumeration value="(\w+)"`).FindAllStringSubmatch(wsdl.Service+wsdl.Notifications, -1) {
		if !strings.Contains(released, " enumeration value="+value[1]+"\n") {
			t.Errorf("an enumeration has gained %s at /soap; if it is a type of command, set its SOAPEdition to %d", value[1], nextEdition(t))
		}
	}
}
