package web

import (
	"net/url"
	"slices"
	"strings"

	"headend/internal/metering"
)

// form is a page's inputs, and what was wrong with them.
type form struct {
	values url.Values
	Error  *metering.Error
}

// Get gives a field's value.
func (f form) Get(name string) string { return f.values.Get(name) }

// Has reports whether value is among the field's values.
func (f form) Has(name, value string) bool { return slices.Contains(f.values[name], value) }

// FillsAny reports whether any field whose name starts with one of the prefixes has a value or an error.
func (f form) FillsAny(prefixes ...string) bool {
	for name := range f.values {
		for _, prefix := range prefixes {
			if strings.HasPrefix(name, prefix) && (f.Get(name) != "" || f.Field(name, "").Problem != "") {
				return true
			}
		}
	}
	return false
}

// field is one input, for the template "field".
type field struct {
	Name, Label, Value, Type, Help, Problem string
	// Autocomplete tells the browser what it may fill the field with.
	Autocomplete string
	Required     bool
	Options      []option
}

type option struct{ Value, Label string }

// Field gives a text input. It shows the form's error if that is about this field, so "from" shows one about
// params.from.
func (f form) Field(name, label string) field {
	input := field{Name: name, Label: label, Value: f.Get(name), Type: "text"}
	if e := f.Error; e != nil && (e.Field == name || strings.HasSuffix(e.Field, "."+name)) {
		input.Problem = strings.TrimPrefix(e.Message, e.Field+": ")
	}
	return input
}

// As sets the input's type, or makes it a "textarea". A password input is always empty, and the browser must not fill
// it.
func (f field) As(inputType string) field {
	if f.Type = inputType; inputType == "password" {
		f.Value, f.Autocomplete = "", "new-password"
	}
	return f
}

// Autofill lets the browser fill the input with what it has saved under that name.
func (f field) Autofill(autocomplete string) field {
	f.Autocomplete = autocomplete
	return f
}

// Hint adds a line of help.
func (f field) Hint(help string) field {
	f.Help = help
	return f
}

// Require marks the input as required.
func (f field) Require() field {
	f.Required = true
	return f
}

// Choose makes the input a list to choose from. Each value is followed by its label.
func (f field) Choose(valuesAndLabels ...string) field {
	for pair := range slices.Chunk(valuesAndLabels, 2) {
		f.Options = append(f.Options, option{pair[0], pair[len(pair)-1]})
	}
	return f.As("select")
}

// Among adds choices from a page's data.
func (f field) Among(options []option) field {
	f.Options = append(f.Options, options...)
	return f.As("select")
}
