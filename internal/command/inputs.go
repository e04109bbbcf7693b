package command

// Input is one parameter as a form asks for it. Its texts are in English, and the panel translates them.
// Types that share a parameter's name must share its Input, since a form has one field for each name.
type Input struct {
	// Name is the parameter's name in JSON.
	Name        string
	Label, Hint string
	Kind        InputKind
	// Required is true if the parameter has no default.
	Required bool
	// Choices, if there are any, are the only values that the form offers.
	Choices []Choice
}

// Choice is one value of an input. An empty Value leaves the parameter out.
type Choice struct{ Value, Label string }

// InputKind says how an input is shown, and what JSON its text becomes.
type InputKind int

// The kinds of input.
const (
	TextInput InputKind = iota
	NumberInput
	FlagInput
	// FirstDayInput and LastDayInput are the from and the to of a metering.Span. People give the last day that is included.
	FirstDayInput
	LastDayInput
	// TemplateInput is the id of a tariff template.
	TemplateInput
	// KeysInput is one key, for a list of keys. It is never sent back to the page.
	KeysInput
)

// The inputs that several types have.
var (
	fromInput = Input{Name: "from", Label: "First day", Hint: "Leave it empty for the usual range.", Kind: FirstDayInput}
	toInput   = Input{Name: "to", Label: "Last day", Kind: LastDayInput}

	kindInput = Input{Name: "kind", Label: "Values", Choices: []Choice{
		{"", "The usual"}, {"increment", "Increments"}, {"absolute", "Absolute readings"},
	}}
	contractInput = Input{Name: "contract", Label: "Contract", Kind: NumberInput, Choices: []Choice{
		{"", "The usual"}, {"1", "I"}, {"2", "II"}, {"3", "III"},
	}}
)
