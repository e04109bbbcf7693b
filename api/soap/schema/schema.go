package schema

import (
	"fmt"
	"reflect"
	"slices"
)

// Schema is a set of declarations. A fault in them is a fault in the program, so it panics.
type Schema struct {
	namespace string
	declared  []Declaration
	types     map[reflect.Type]*xmlType
	unmapped  []string
}

// xmlType is a simple type, which has a scalar, or a sequence of elements.
type xmlType struct {
	Declaration
	builtIn  bool
	scalar   *scalar
	elements []element
}

type element struct {
	name, doc string
	of        *xmlType
	// index finds the field in its struct, and key in its JSON: in the object
	// named holder, if its struct is embedded by a tag.
	index       []int
	holder, key string
	// compute, if set, is given the struct that index finds.
	compute                                 *conversion
	optional, omitZero, nillable, repeating bool
}

// Root is a top-level element: the content of a message.
type Root struct {
	Name      string
	namespace string
	content   *xmlType
}

// New makes a schema.
func New(namespace string, declarations ...[]Declaration) *Schema {
	return &Schema{namespace: namespace, declared: slices.Concat(declarations...), types: map[reflect.Type]*xmlType{}}
}

// Root declares a top-level element that holds the elements of a struct, or if
// that is a named record, the record as its one element.
func (s *Schema) Root(name string, content reflect.Type) Root {
	t := s.typeOf(content)
	if t.name != "" {
		t = &xmlType{elements: []element{{name: lowerFirst(t.name), of: t}}}
	}
	return Root{Name: name, namespace: s.namespace, content: t}
}

// Unmapped names the fields that JSON shows and that their record's table does not mention.
func (s *Schema) Unmapped() []string { return s.unmapped }

func (s *Schema) typeOf(goType reflect.Type) *xmlType {
	if t, built := s.types[goType]; built {
		return t
	}
	t := &xmlType{Declaration: s.declarationOf(goType)}
	s.types[goType] = t
	switch simple := scalarOf(goType); {
	case t.via != nil:
		t.elements = s.taggedElements(t.via.to)
	case t.item != "":
		t.elements = []element{{name: t.item, of: s.typeOf(goType.Elem()), repeating: true}}
	case t.values != nil:
		t.scalar = enumeration(t.values)
	case simple != nil:
		t.name, t.builtIn, t.scalar = simple.base, true, simple
	case goType.Kind() != reflect.Struct:
		panic(fmt.Sprintf("schema: %s has no declaration", goType))
	case t.table != "":
		t.elements = s.listedElements(t.Declaration)
	default:
		t.elements = s.taggedElements(goType)
	}
	return t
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
