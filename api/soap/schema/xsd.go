package schema

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// XSD gives the xsd:schema of the roots, and of the types that they use in
// alphabetical order. It declares its own prefixes, so it can stand alone.
func (s *Schema) XSD(roots []Root) string {
	d := &document{used: map[string]*xmlType{}}
	d.open(`<xsd:schema xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:tns="%s" targetNamespace="%[1]s" elementFormDefault="qualified">`, s.namespace)
	for _, root := range roots {
		d.open(`<xsd:element name="%s">`, root.Name)
		d.open(`<xsd:complexType>`)
		if root.isRequest {
			d.sequence(root.content.elements)
		} else {
			// Clients unwrap a reply that has one element or none, and would not if it had an extension too.
			d.record(root.Name, root.content.elements, firstOpenEdition, root.content.extensible &&
				len(root.content.elements) > 1)
		}
		d.close("complexType", "element")
		d.collect(root.content)
	}
	for _, name := range slices.Sorted(maps.Keys(d.used)) {
		d.namedType(d.used[name])
	}
	for i := 0; i < len(d.extensions); i++ {
		later := d.extensions[i]
		d.open(`<xsd:complexType name="%s">`, later.typeName())
		d.record(later.record, later.elements, later.elements[0].edition, true)
		d.close("complexType")
	}
	if s.growth == Open {
		d.wildcardType()
	}
	d.close("schema")
	return d.String()
}

type document struct {
	strings.Builder
	depth int
	used  map[string]*xmlType
	// extensions are the types of later editions, which are written last.
	extensions []laterElements
}

// laterElements are those of a record from some edition on.
type laterElements struct {
	record   string
	elements []element
}

func (l laterElements) typeName() string {
	return fmt.Sprintf("%sExtension%d", l.record, l.elements[0].edition)
}

const wildcardTypeName = "Extension"

// wildcardType has nothing but the wildcard, so no element can match two particles.
func (d *document) wildcardType() {
	d.open(`<xsd:complexType name="%s">`, wildcardTypeName)
	d.documentation("Holds the elements that a later release adds. Ignore it, and fetch this WSDL again when you want them.")
	d.open(`<xsd:sequence>`)
	d.line(`<xsd:any namespace="##any" processContents="lax" minOccurs="0" maxOccurs="unbounded"/>`)
	d.close("sequence", "complexType")
}

// record writes the sequence of one edition. It ends in an extension if there is a later edition, or if one may come.
func (d *document) record(name string, elements []element, edition int, extensible bool) {
	next := wildcardTypeName
	if at := slices.IndexFunc(elements, func(e element) bool { return e.edition > edition }); at >= 0 {
		later := laterElements{name, elements[at:]}
		d.extensions = append(d.extensions, later)
		elements, next, extensible = elements[:at], later.typeName(), true
	}
	if extensible {
		elements = append(slices.Clip(elements),
			element{name: extension, of: &xmlType{Declaration: Declaration{name: next}}, optional: true})
	}
	d.sequence(elements)
}

func (d *document) collect(t *xmlType) {
	for _, e := range t.elements {
		switch known := d.used[e.of.name]; {
		case e.of.builtIn:
		case known == nil:
			d.used[e.of.name] = e.of
			d.collect(e.of)
		case known.goType != e.of.goType || known.item != "" && known.elements[0].of != e.of.elements[0].of:
			panic("schema: two types are named " + e.of.name)
		}
	}
}

func (d *document) namedType(t *xmlType) {
	if t.scalar == nil {
		d.open(`<xsd:complexType name="%s">`, t.name)
		d.documentation(t.doc)
		d.record(t.name, t.elements, firstOpenEdition, t.extensible)
		d.close("complexType")
		return
	}
	d.open(`<xsd:simpleType name="%s">`, t.name)
	if !t.closedSet {
		d.documentation(fmt.Sprintf("%s One of %s. A later release may add values.", t.doc, strings.Join(t.values, ", ")))
		d.line(`<xsd:restriction base="xsd:%s"/>`, t.scalar.base)
		d.close("simpleType")
		return
	}
	d.documentation(t.doc)
	d.open(`<xsd:restriction base="xsd:%s">`, t.scalar.base)
	for _, value := range t.values {
		d.line(`<xsd:enumeration value="%s"/>`, value)
	}
	d.close("restriction", "simpleType")
}

func (d *document) sequence(elements []element) {
	d.open(`<xsd:sequence>`)
	for _, e := range elements {
		if e.doc == "" {
			d.line(`<xsd:element %s/>`, e.attributes())
			continue
		}
		d.open(`<xsd:element %s>`, e.attributes())
		d.documentation(e.doc)
		d.close("element")
	}
	d.close("sequence")
}

func (e element) attributes() string {
	prefix := "tns"
	if e.of.builtIn {
		prefix = "xsd"
	}
	text := fmt.Sprintf(`name="%s" type="%s:%s"`, e.name, prefix, e.of.name)
	if e.optional || e.repeating {
		text += ` minOccurs="0"`
	}
	if e.repeating {
		text += ` maxOccurs="unbounded"`
	}
	if e.nillable {
		text += ` nillable="true"`
	}
	return text
}

// EscapeDocumentation escapes documentation, leaving its quotes readable.
var EscapeDocumentation = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace

func (d *document) documentation(doc string) {
	if doc != "" {
		d.line(`<xsd:annotation><xsd:documentation>%s</xsd:documentation></xsd:annotation>`, EscapeDocumentation(doc))
	}
}

func (d *document) line(format string, args ...any) {
	fmt.Fprintf(d, strings.Repeat("  ", d.depth)+format+"\n", args...)
}

func (d *document) open(format string, args ...any) {
	d.line(format, args...)
	d.depth++
}

func (d *document) close(names ...string) {
	for _, name := range names {
		d.depth--
		d.line("</xsd:%s>", name)
	}
}
