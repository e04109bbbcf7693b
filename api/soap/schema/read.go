package schema

import (
	"encoding/json"
	"encoding/xml"
	"slices"
	"strings"

	"headend/internal/metering"
)

const instanceNamespace = "http://www.w3.org/2001/XMLSchema-instance"

// Node is an element of a document that was received.
type Node struct {
	xml.StartElement
	// Text has no space around it.
	Text     string
	Children []*Node
}

// Child gives the first child of that name, in any namespace, or an empty node.
func (n *Node) Child(name string) *Node {
	for _, child := range n.Children {
		if child.Name.Local == name {
			return child
		}
	}
	return &Node{}
}

// Attribute gives the value of an attribute that is in one of the namespaces.
func (n *Node) Attribute(name string, namespaces ...string) string {
	for _, attribute := range n.Attr {
		if attribute.Name.Local == name && slices.Contains(namespaces, attribute.Name.Space) {
			return strings.TrimSpace(attribute.Value)
		}
	}
	return ""
}

// Flag reads an attribute that is an xsd:boolean.
func (n *Node) Flag(name string, namespaces ...string) bool {
	value := n.Attribute(name, namespaces...)
	return value == "true" || value == "1"
}

// JSON translates a root element into the JSON of the type that it was declared
// with, which is also the form that a command's parameters are kept in.
// Elements are known by their local names, and may come in any order.
func (r Root) JSON(node *Node, zone Zone) (json.RawMessage, error) {
	return readContent(r.content, node, "", zone)
}

func readContent(t *xmlType, node *Node, path string, zone Zone) (json.RawMessage, error) {
	if t.scalar != nil {
		return readScalar(t.scalar, node, path, zone)
	}
	if node.Text != "" {
		return nil, metering.Invalid(pathOrName(path, node), "it holds text, and takes %s", t.listElements())
	}
	found := make([][]json.RawMessage, len(t.elements))
	for _, child := range t.childrenOf(node) {
		i := slices.IndexFunc(t.elements, func(e element) bool { return e.name == child.Name.Local })
		if i < 0 {
			return nil, metering.Invalid(childPath(path, child.Name.Local), "there is no such element; %s takes %s",
				node.Name.Local, t.listElements())
		}
		e := t.elements[i]
		if e.isOmitted(child) {
			continue
		}
		if len(found[i]) > 0 && !e.repeating {
			return nil, metering.Invalid(childPath(path, e.name), "it is given twice")
		}
		value, err := readContent(e.of, child, childPath(path, e.name), zone)
		if err != nil {
			return nil, err
		}
		found[i] = append(found[i], value)
	}
	if t.item != "" {
		return json.Marshal(append([]json.RawMessage{}, found[0]...))
	}
	return t.object(found, path)
}

// childrenOf takes the elements of later editions out of their extensions.
func (t *xmlType) childrenOf(node *Node) []*Node {
	isExtension := func(child *Node) bool { return child.Name.Local == extension }
	if !t.extensible || !slices.ContainsFunc(node.Children, isExtension) {
		return node.Children
	}
	var children []*Node
	for open := []*Node{node}; len(open) > 0; open = open[1:] {
		for _, child := range open[0].Children {
			if isExtension(child) {
				open = append(open, child)
			} else {
				children = append(children, child)
			}
		}
	}
	return children
}

func (t *xmlType) object(found [][]json.RawMessage, path string) (json.RawMessage, error) {
	objects := map[string]map[string]json.RawMessage{"": {}}
	for i, e := range t.elements {
		if objects[e.holder] == nil {
			objects[e.holder] = map[string]json.RawMessage{}
		}
		switch members := objects[e.holder]; {
		case len(found[i]) > 0 && e.repeating:
			members[e.key], _ = json.Marshal(found[i])
		case len(found[i]) > 0:
			members[e.key] = found[i][0]
		case e.isRequired():
			return nil, metering.Invalid(childPath(path, e.name), "this element is needed, and is missing or empty")
		}
	}
	outer := objects[""]
	delete(objects, "")
	for holder, members := range objects {
		outer[holder], _ = json.Marshal(members)
	}
	return json.Marshal(outer)
}

// isRequired reports whether a request must have the element. A number or a boolean never is, since generated clients
// leave out zero and false.
func (e element) isRequired() bool {
	return !e.optional && !e.repeating &&
		(e.of.scalar == nil || e.of.scalar.base == plainText.base || e.of.scalar.base == instant.base)
}

// isOmitted reports whether a nil or empty element counts as one that was left out.
func (e element) isOmitted(node *Node) bool {
	if node.Flag("nil", instanceNamespace, "xsi") {
		return true
	}
	empty := node.Text == "" && len(node.Children) == 0
	return empty && e.of.scalar != nil && (!e.of.scalar.takesEmpty || !e.nillable)
}

func readScalar(s *scalar, node *Node, path string, zone Zone) (json.RawMessage, error) {
	if len(node.Children) > 0 {
		return nil, metering.Invalid(path, "it holds the element %s, and takes only text", node.Children[0].Name.Local)
	}
	value, err := s.read(node.Text, zone)
	if code := metering.CodeOf(err); code == metering.CodeInternal || code == metering.CodeInvalid {
		return nil, metering.Invalid(path, "%v", err)
	}
	return value, err
}

func (t *xmlType) listElements() string {
	if len(t.elements) == 0 {
		return "no elements"
	}
	names := make([]string, len(t.elements))
	for i, e := range t.elements {
		names[i] = e.name
	}
	return "the elements " + strings.Join(names, ", ")
}

func childPath(path, name string) string { return strings.TrimPrefix(path+"."+name, ".") }

func pathOrName(path string, node *Node) string {
	if path == "" {
		return node.Name.Local
	}
	return path
}
