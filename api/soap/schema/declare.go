// Package schema maps Go types to XML. From one declaration of a type follow
// its XML Schema, how it is written, and how it is read.
//
// An element is declared as
//
//	[+...]name[/item][=GoField][:Type][?]
//
// GoField is needed when it is not the name, or the name's plural. A slice
// repeats the element; with item, it repeats that inside it, so that an empty
// list can be told from an absent one. Type replaces the one that follows from
// the field's. An element is optional with ?, or if its field is a pointer or
// is left out of JSON when empty.
//
// The number of plus signs is the edition that added the element. A Closed
// schema has only the elements with none. An Open schema also has those with
// one. It puts each later edition's elements inside an element named extension,
// which the edition before declared with a wildcard.
package schema

import (
	"reflect"
)

// Declaration says how one Go type looks in XML.
type Declaration struct {
	name, doc string
	goType    reflect.Type
	table     string
	values    []string
	item      string
	via       *conversion
	computed  map[string]conversion
}

// conversion makes the value that is written from the one at hand.
type conversion struct {
	to    reflect.Type
	apply func(reflect.Value) (reflect.Value, error)
}

func conversionOf[From, To any](convert func(From) (To, error)) conversion {
	return conversion{to: reflect.TypeFor[To](), apply: func(v reflect.Value) (reflect.Value, error) {
		from, _ := reflect.TypeAssert[From](v)
		to, err := convert(from)
		return reflect.ValueOf(to), err
	}}
}

// Record declares a struct. Each line of table is an element and its
// documentation, or -GoField for a field that is left out on purpose. A field
// that the table does not name is never in the XML.
//
// With no table, every field is an element: see Part.
func Record[T any](name, doc, table string) Declaration {
	return Declaration{name: name, doc: doc, goType: reflect.TypeFor[T](), table: table}
}

// RecordOf is Record, with no table, for a struct that is made while the program runs.
func RecordOf(goType reflect.Type, name, doc string) Declaration {
	return Declaration{name: name, doc: doc, goType: goType}
}

// Part declares a struct that has no type of its own in the schema: its
// elements stand in whatever embeds it.
//
// A struct that exists only for XML needs no declaration. Its fields are its
// elements, with the tags xsd, for the declaration, and doc. The tag xsd:"*"
// embeds a field that Go cannot.
func Part[T any](table string) Declaration { return Record[T]("", "", table) }

// Computed gives a record's element a value that is not simply its field's.
func Computed[T, V any](d Declaration, element string, compute func(T) (V, error)) Declaration {
	if d.computed == nil {
		d.computed = map[string]conversion{}
	}
	d.computed[element] = conversionOf(compute)
	return d
}

// Via declares a type that is only written, as the struct that convert makes of it.
func Via[T, Form any](name, doc string, convert func(T) Form) Declaration {
	via := conversionOf(func(value T) (Form, error) { return convert(value), nil })
	return Declaration{name: name, doc: doc, goType: reflect.TypeFor[T](), via: &via}
}

// List declares a slice or an array as a type of its own, which repeats item.
func List[T any](name, doc, item string) Declaration {
	return Declaration{name: name, doc: doc, goType: reflect.TypeFor[T](), item: item}
}

// Enum declares a string that has a set of values. A request may hold no other.
// An Open schema only documents them, so that a later reply can have more.
func Enum[T ~string](name, doc string, values ...T) Declaration {
	d := Declaration{name: name, doc: doc, goType: reflect.TypeFor[T]()}
	for _, value := range values {
		d.values = append(d.values, string(value))
	}
	return d
}
