package ft12

// Control is a frame's control octet.
type Control uint8

// The flags of a Control. Two of the bits have one name in each direction.
const (
	PRM Control = 0x40 // set by the master, clear from a meter
	FCB Control = 0x20 // flipped for each new exchange
	FCV Control = 0x10 // FCB counts in this frame
	ACD Control = 0x20 // class 1 data waits; the REE profile has none
	DFC Control = 0x10 // more data may overflow the meter

	functionMask Control = 0x0F
)

// The master's functions. They include PRM, so none equals a meter's.
const (
	ResetLink     = PRM
	SendData      = PRM | 3
	RequestStatus = PRM | 9
	PollClass1    = PRM | 10
	PollClass2    = PRM | 11
)

// The meter's functions.
const (
	Ack         Control = 0
	NotAccepted Control = 1
	UserData    Control = 8
	NoData      Control = 9
	LinkStatus  Control = 11
)

var functionNames = map[Control]string{
	ResetLink:     "reset link",
	SendData:      "send data",
	RequestStatus: "request link status",
	PollClass1:    "poll class 1",
	PollClass2:    "poll class 2",
	Ack:           "ACK",
	NotAccepted:   "NACK, not accepted",
	UserData:      "data",
	NoData:        "NACK, no data yet",
	LinkStatus:    "link status",
}

// Function keeps the direction and the function, for comparing with the constants.
func (c Control) Function() Control { return c & (PRM | functionMask) }

// Code is the function's number in the standard.
func (c Control) Code() int { return int(c & functionMask) }

// Has reports whether a flag is set.
func (c Control) Has(flag Control) bool { return c&flag != 0 }

// Meaning names the function.
func (c Control) Meaning() string {
	if name, known := functionNames[c.Function()]; known {
		return name
	}
	return "unknown function"
}

func (c Control) carriesData() bool { return c.Function() == SendData || c.Function() == UserData }

// Known reports whether the standard has the function.
func (c Control) Known() bool { return functionNames[c.Function()] != "" }
