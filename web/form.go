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

// Has reports whether a field with many values has that one.
func (f form) Has(name, value string) bool { return slices.Contains(f.values[name], value) }

// FillsAny reports whether a field that starts with any of the prefixes has a value or the error.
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

// Field gives a text input. It takes the error whose field is its name, or ends with it, as params.from does.
func (f form) Field(name, label string) field {
	input := field{Name: name, Label: label, Value: f.Get(name), Type: "text"}
	if e := f.Error; e != nil && (e.Field == name || strings.HasSuffix(e.Field, "."+name)) {
		input.Problem = strings.TrimPrefix(e.Message, e.Field+": ")
	}
	return input
}

// As makes it another type of input, or "textarea". A password is never sent back, nor filled with the user's own.
func (f field) As(inputType string) field {
	if f.Type = inputType; inputType == "password" {
		f.Value, f.Autocomplete = "", "new-password"
	}
	return f
}

// Filled lets the browser fill it with what it has saved under that name.
func (f field) Filled(autocomplete string) field {
	f.Autocomplete = autocomplete
	return f
}

// Hint adds a line of help.
func (f field) Hint(help string) field {
	f.Help = help
	return f
}

// Needed marks it as required.
func (f field) Needed() field {
	f.Required = true
	return f
}

// Choose makes it a choice among values, each followed by its label.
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
