package web

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"headend/internal/command"
	"headend/internal/metering"
)

// commandForm is the data of the template "command-fields". It is built from what the types of command declare.
type commandForm struct {
	Types     []option
	Inputs    []commandInput
	Templates idList
}

// commandInput is one field of the form, which several types may share.
type commandInput struct {
	command.Input
	// Classes has one class for each type that takes the field. See commandStyles.
	Classes string
	locale  *locale
}

// sendableTypes gives the types that the user may send from a form and that pass a test. Collection comes first.
func (req *pageRequest) sendableTypes(test func(command.Type) bool) (types []command.Type) {
	for _, kind := range command.Types() {
		switch {
		case kind.DryRunFirst || !req.maySend(kind.Name) || !test(kind):
		case kind.Collects:
			types = slices.Insert(types, 0, kind)
		default:
			types = append(types, kind)
		}
	}
	return types
}

func (l *locale) typeOptions(types []command.Type) (options []option) {
	for _, kind := range types {
		options = append(options, option{kind.Name, l.Label(kind.Label)})
	}
	return options
}

// commandFormOf offers the types of command that go to a meter. If forLines is true, it also offers those that go to a
// whole line.
func commandFormOf(req *pageRequest, forLines bool) (form commandForm, err error) {
	types := req.sendableTypes(func(kind command.Type) bool { return forLines || kind.Access != command.WholeLine })
	form.Types = req.locale.typeOptions(types)
	for _, kind := range types {
		for _, input := range kind.Inputs {
			at := slices.IndexFunc(form.Inputs, func(other commandInput) bool { return other.Name == input.Name })
			if at < 0 {
				at, form.Inputs = len(form.Inputs), append(form.Inputs, commandInput{
					Input: input, Classes: "only", locale: req.locale,
				})
			}
			form.Inputs[at].Classes += " for-" + kind.Name
		}
	}
	form.Templates, err = req.templateIDs()
	return form, err
}

// IsSecret reports whether the field must never be sent back to the page.
func (in commandInput) IsSecret() bool { return in.Kind == command.KeysInput }

// Field gives the input as the template "field" takes it.
func (in commandInput) Field(f form, templates idList) field {
	shown := f.Field(in.Name, in.locale.Label(in.Label)).Hint(in.locale.Label(in.Hint))
	for _, choice := range in.Choices {
		shown = shown.Choose(choice.Value, in.locale.Label(choice.Label))
	}
	switch in.Kind {
	case command.FlagInput:
		return shown.As("checkbox")
	case command.FirstDayInput, command.LastDayInput:
		return shown.As("date")
	case command.TemplateInput:
		return templates.For(shown, "")
	default:
		return shown
	}
}

// commandStyles gives the CSS rules that show only the fields of the chosen type of command.
func commandStyles() (rules []byte) {
	for _, kind := range command.Types() {
		class := "for-" + kind.Name
		if kind.Access == command.WholeLine {
			class += ", .for-lines"
		}
		rules = fmt.Appendf(rules, ".switched:has([name=type] [value=%s]:checked) :is(.%s) { display: block; }\n",
			kind.Name, class)
	}
	return rules
}

// commandRequest reads the fields that the chosen type takes, and ignores the others.
func (f *formReader) commandRequest() metering.Request {
	request := metering.Request{Type: f.value("type"), TimeoutSeconds: f.seconds("timeout_seconds")}
	kind := command.TypeOf(request.Type)
	if kind.DryRunFirst {
		f.reject("type", f.locale.T("Programming starts with a dry run, on its own page."))
	}
	params := map[string]json.RawMessage{}
	for _, input := range kind.Inputs {
		if f.value(input.Name) != "" {
			params[input.Name] = f.parameter(input)
		}
	}
	request.Params = encodeParams(f, params)
	return request
}

// parameter gives the JSON of a field that is not empty.
func (f *formReader) parameter(input command.Input) json.RawMessage {
	switch input.Kind {
	case command.NumberInput:
		return encodeParams(f, f.whole(input.Name))
	case command.FlagInput:
		return encodeParams(f, f.ticked(input.Name))
	case command.FirstDayInput:
		return encodeParams(f, f.date(input.Name))
	case command.LastDayInput:
		return encodeParams(f, f.days().To)
	case command.KeysInput:
		return encodeParams(f, []*uint32{optionalWhole[uint32](f, input.Name)})
	default:
		return encodeParams(f, f.value(input.Name))
	}
}

func encodeParams[T any](f *formReader, params T) json.RawMessage {
	encoded, err := json.Marshal(params)
	f.err = cmp.Or(f.err, err)
	return encoded
}
