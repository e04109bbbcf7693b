package schema

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// spec is an element's declaration, taken apart.
type spec struct {
	name, item, field, typeName string
	optional                    bool
	edition                     int
}

var specPattern = regexp.MustCompile(`^(\+*)(\w*)(?:/(\w+))?(?:=(\w+))?(?::(\w+))?(\?)?$`)

func parseSpec(text string) spec {
	parts := specPattern.FindStringSubmatch(text)
	if parts == nil {
		panic(fmt.Sprintf("schema: %q does not declare an element", text))
	}
	return spec{
		edition: len(parts[1]), name: parts[2], item: parts[3], field: parts[4], typeName: parts[5], optional: parts[6] != "",
	}
}

func isShown(field reflect.StructField) bool {
	return field.IsExported() && field.Tag.Get("json") != "-"
}

// has reports whether the schema has an element of that edition.
func (s *Schema) has(declared spec) bool { return s.growth == Open || declared.edition == 0 }

func (s *Schema) taggedElements(goType reflect.Type) (elements []element) {
	for i := range goType.NumField() {
		field := goType.Field(i)
		if !field.Anonymous && !isShown(field) {
			continue
		}
		if tag := field.Tag.Get("xsd"); !field.Anonymous && tag != "*" {
			declared := parseSpec(tag)
			if !s.has(declared) {
				continue
			}
			declared.name = cmp.Or(declared.name, strings.Replace(lowerFirst(field.Name), "ID", "Id", 1))
			elements = append(elements, s.elementOf(declared, field, field.Tag.Get("doc")))
			continue
		}
		for _, inner := range s.typeOf(field.Type).elements {
			inner.index = append([]int{i}, inner.index...)
			if !field.Anonymous {
				inner.holder = field.Name
			}
			elements = append(elements, inner)
		}
	}
	return elements
}

func (s *Schema) listedElements(d Declaration) (elements []element) {
	fields := slices.DeleteFunc(reflect.VisibleFields(d.goType), func(f reflect.StructField) bool {
		return f.Anonymous || !isShown(f)
	})
	take := func(name string) (_ reflect.StructField, found bool) {
		for _, wanted := range []string{name, name + "s"} {
			if i := slices.IndexFunc(fields, func(f reflect.StructField) bool { return strings.EqualFold(f.Name, wanted) }); i >= 0 {
				field := fields[i]
				fields = slices.Delete(fields, i, i+1)
				return field, true
			}
		}
		return reflect.StructField{}, false
	}
	for line := range strings.Lines(strings.TrimSpace(d.table)) {
		text, doc, _ := strings.Cut(strings.TrimSpace(line), " ")
		if name, leftOut := strings.CutPrefix(text, "-"); leftOut {
			take(name)
			continue
		}
		declared := parseSpec(text)
		computed, isComputed := d.computed[declared.name]
		field, found := take(cmp.Or(declared.field, declared.name))
		if !found && !isComputed {
			panic(fmt.Sprintf("schema: %s has no field for %s", d.goType, text))
		}
		if !s.has(declared) {
			continue
		}
		var compute *conversion
		if isComputed {
			compute, field.Type, field.Index = &computed, computed.to, nil
		}
		e := s.elementOf(declared, field, strings.TrimSpace(doc))
		e.compute = compute
		elements = append(elements, e)
	}
	for _, field := range fields {
		s.unmapped = append(s.unmapped, d.goType.String()+"."+field.Name)
	}
	return elements
}

var rawJSON = reflect.TypeFor[json.RawMessage]()

func (s *Schema) elementOf(declared spec, field reflect.StructField, doc string) element {
	key, options, _ := strings.Cut(field.Tag.Get("json"), ",")
	e := element{
		name: declared.name, doc: doc, edition: max(declared.edition, firstOpenEdition),
		index: field.Index, key: cmp.Or(key, field.Name), omitZero: strings.Contains(options, "omit"),
	}
	goType := field.Type
	pointer := goType.Kind() == reflect.Pointer
	if pointer {
		goType = goType.Elem()
	}
	isList := goType.Kind() == reflect.Slice || goType.Kind() == reflect.Array
	if isList && goType != rawJSON && s.declarationOf(goType).name == "" {
		e.repeating, goType = true, goType.Elem()
	}
	switch {
	case declared.typeName != "":
		e.of = s.typeNamed(declared.typeName)
	case strings.Contains(options, "string"):
		e.of = &xmlType{Declaration: Declaration{name: quotedNumber.base}, builtIn: true, scalar: quotedNumber}
	default:
		e.of = s.namedTypeOf(goType)
	}
	if e.of.name == "" {
		panic(fmt.Sprintf("schema: %s, the type of %s, has no declaration with a name", goType, e.name))
	}
	if declared.item != "" {
		e.repeating, e.of = false, &xmlType{
			Declaration: Declaration{name: strings.ToUpper(declared.item[:1]) + declared.item[1:] + "List", item: declared.item},
			elements:    []element{{name: declared.item, of: e.of, repeating: true}},
		}
	}
	e.optional = pointer || declared.optional || e.omitZero || e.edition > firstOpenEdition
	// Generated clients make a pointer of a nillable value, and so can tell zero from absent.
	e.nillable = pointer && e.of.builtIn && !e.repeating
	return e
}

func lowerFirst(name string) string { return strings.ToLower(name[:1]) + name[1:] }
