package main

import (
	"encoding/xml"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
)

var update = flag.Bool("update", false, "write the baselines of flags and WSDL")

func TestNothingPromisedIsGone(t *testing.T) {
	for name, present := range map[string][]string{
		"flags.txt":              flagPromises(newParser(t.Context(), console{}).Model.Node),
		"soap.txt":               wsdlPromises(t, "headend.wsdl"),
		"soap-notifications.txt": wsdlPromises(t, "notifications.wsdl"),
	} {
		path := filepath.Join("../../.ci/baseline", name)
		if *update {
			if err := os.WriteFile(path, []byte(strings.Join(present, "\n")+"\n"), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		for promise := range strings.Lines(readFile(t, path)) {
			if !slices.Contains(present, strings.TrimSpace(promise)) {
				t.Errorf("%s has this, which is gone or changed: %s", path, promise)
			}
		}
	}
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func flagPromises(command *kong.Node) (promises []string) {
	for _, f := range command.Flags {
		promises = append(promises, strings.TrimSpace(command.FullPath()+" --"+f.Name+" "+strings.Join(f.Envs, " ")))
	}
	for _, child := range command.Children {
		promises = slices.Concat(promises, []string{child.FullPath()}, flagPromises(child))
	}
	return promises
}

type wsdlNode struct {
	XMLName    xml.Name
	Attributes []xml.Attr `xml:",any,attr"`
	Children   []wsdlNode `xml:",any"`
}

func wsdlPromises(t *testing.T, name string) (promises []string) {
	var root wsdlNode
	if err := xml.Unmarshal([]byte(readFile(t, "../../wsdl/"+name)), &root); err != nil {
		t.Fatal(err)
	}
	for _, part := range root.Children {
		// A binding repeats the port type's operations, and a message only names an element.
		if part.XMLName.Local == "types" || part.XMLName.Local == "portType" {
			promises = append(promises, part.promises("")...)
		}
	}
	return promises
}

// promises gives a line for each declaration: the names that lead to it, and its attributes.
func (n wsdlNode) promises(path string) (lines []string) {
	var details []string
	for _, attribute := range n.Attributes {
		if attribute.Name.Local == "name" {
			path += "/" + attribute.Value
		} else if attribute.Name.Space != "xmlns" {
			details = append(details, attribute.Name.Local+"="+attribute.Value)
		}
	}
	if len(n.Attributes) > 0 {
		lines = append(lines, strings.TrimSpace(path+" "+n.XMLName.Local+" "+strings.Join(details, " ")))
	}
	for _, child := range n.Children {
		lines = append(lines, child.promises(path)...)
	}
	return lines
}
