package metering

// ModemPool is a set of modems that can dial the same numbers. A setting that
// is left out takes its default.
type ModemPool struct {
	ID string `json:"id"`
	// Modems are the modems' own addresses: serial:// or tcp://.
	Modems []string `json:"modems"`
	// Init commands are sent before each call, and must each answer OK.
	Init []string `json:"init"`
	// Dial is the command that the number is appended to.
	Dial string `json:"dial"`
	// ConnectWords and FailureWords are how a dial's result line may start.
	ConnectWords []string `json:"connect_words"`
	FailureWords []string `json:"failure_words"`
	// CommandTimeout is the wait for a modem to answer any other command.
	CommandTimeout Duration `json:"command_timeout,omitzero"`
	// Guard is the silence on either side of the escape sequence.
	Guard Duration `json:"guard,omitzero"`
	// Rest is how long a modem that failed is left unused.
	Rest Duration `json:"rest,omitzero"`
}

// ModemState is what one modem is doing.
type ModemState struct {
	Address string `json:"address"`
	// State is "free", "busy" or "resting".
	State string `json:"state"`
	// Fault is why it is resting.
	Fault string `json:"fault,omitempty"`
	// Translatable is Fault as an id and arguments, for the panel.
	Translatable Message `json:"-"`
}

// PINTry is one attempt to unlock a SIM with its PIN.
type PINTry struct {
	Pool string
	// Modems are all the addresses of the modem that gets the PIN.
	Modems []string
	PIN    string
}
