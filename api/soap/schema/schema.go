package schema

import (
	"fmt"
	"reflect"
	"slices"
)

// Growth says whether a schema's replies may gain anything in a later release.
type Growth int

const (
	// Closed replies never gain an element or an enumerated value. An amount is a whole number.
	Closed Growth = iota
	// Open replies may gain both, in a way that a strict client still reads. An amount is an exact decimal.
	Open
)

const (
	// firstOpenEdition has the elements that an Open schema started with. They need no extension.
	firstOpenEdition = 1
	// extension names the element that holds a later edition's elements.
	extension = "extension"
)

// Schema is a set of declarations. A fault in them is a fault in the program, so it panics.
type Schema struct {
	namespace string
	growth    Growth
	declared  []Declaration
	types     map[reflect.Type]*xmlType
	unmapped  []string
}

// xmlType is a simple type, which has a scalar, or a sequence of elements.
type xmlType struct {
	Declaration
	builtIn bool
	scalar  *scalar
	// elements are in order of edition.
	elements []element
	// extensible is true if the type ends in an extension.
	extensible bool
	// closedSet is true if a value that is not among values cannot be written.
	closedSet bool
}

type element struct {
	name, doc string
	of        *xmlType
	edition   int
	// index is the path to the field in its struct, and key is its name in JSON. If the tag xsd:"*" embeds that
	// struct, holder names the JSON object that has the key.
	index       []int
	holder, key string
	// compute, if set, makes the element's value from the struct that index finds.
	compute                                 *conversion
	optional, omitZero, nillable, repeating bool
}

// Root is a top-level element: the content of a message.
type Root struct {
	Name      string
	namespace string
	content   *xmlType
	// isRequest is true if only clients write it. A later element then needs no extension around it.
	isRequest bool
}

// New makes a schema.
func New(namespace string, growth Growth, declarations ...[]Declaration) *Schema {
	return &Schema{namespace: namespace, growth: growth, declared: slices.Concat(declarations...),
		types: map[reflect.Type]*xmlType{}}
}

// Reply declares a top-level element that the server writes. It holds the elements of a struct.
// If the struct is a named record, it holds the record as its one element.
func (s *Schema) Reply(name string, content reflect.Type) Root {
	t := s.typeOf(content)
	if t.name != "" {
		t = &xmlType{elements: []element{{name: lowerFirst(t.name), of: t}}}
	}
	return Root{Name: name, namespace: s.namespace, content: t}
}

// Request is Reply for an element that clients write.
func (s *Schema) Request(name string, content reflect.Type) Root {
	root := s.Reply(name, content)
	root.isRequest = true
	return root
}

// Unmapped names the fields that JSON shows and that their record's table does not mention.
func (s *Schema) Unmapped() []string { return s.unmapped }

func (s *Schema) typeOf(goType reflect.Type) *xmlType {
	if t, built := s.types[goType]; built {
		return t
	}
	t := &xmlType{Declaration: s.declarationOf(goType)}
	s.types[goType] = t
	switch simple := scalarOf(goType, s.growth); {
	case t.via != nil:
		t.elements = s.taggedElements(t.via.to)
	case t.item != "":
		t.elements = []element{{name: t.item, of: s.typeOf(goType.Elem()), repeating: true}}
	case t.values != nil:
		t.scalar, t.closedSet = enumeration(t.values), s.growth == Closed
	case simple != nil:
		t.name, t.builtIn, t.scalar = simple.base, true, simple
	case goType.Kind() != reflect.Struct:
		panic(fmt.Sprintf("schema: %s has no declaration", goType))
	case t.table != "":
		t.elements = s.listedElements(t.Declaration)
	default:
		t.elements = s.taggedElements(goType)
	}
	// A List needs its extension too. Without one, .NET takes a repeated List for an array of arrays, which it cannot read.
	t.extensible = s.growth == Open && t.scalar == nil
	slices.SortStableFunc(t.elements, func(a, b element) int { return a.edition - b.edition })
	return t
}

// namedTypeOf gives the type of an element. In an Open schema, a struct with no declaration goes by its Go name.
func (s *Schema) namedTypeOf(goType reflect.Type) *xmlType {
	t := s.typeOf(goType)
	if t.name != "" || s.growth == Closed {
		return t
	}
	named := *t
	named.name = goType.Name()
	return &named
}

func (s *Schema) declarationOf(goType reflect.Type) Declaration {
	if i := slices.IndexFunc(s.declared, func(d Declaration) bool { return d.goType == goType }); i >= 0 {
		return s.declared[i]
	}
	return Declaration{goType: goType}
}

func (s *Schema) typeNamed(name string) *xmlType {
	if name == long.base {
		return s.typeOf(reflect.TypeFor[int64]())
	}
	i := slices.IndexFunc(s.declared, func(d Declaration) bool { return d.name == name })
	if i < 0 {
		panic("schema: there is no type " + name)
	}
	return s.typeOf(s.declared[i].goType)
}
