package asdu

import "headend/internal/metering"

// Type says what a message is.
type Type uint8

// The types. The comment names the body, where there is one.
const (
	TypeEvents              Type = 1  // Events
	TypeAbsoluteTotals      Type = 8  // Totals
	TypeIncrementTotals     Type = 11 // Totals
	TypeIdentity            Type = 71 // Identity
	TypeClock               Type = 72 // Clock
	TypeReadIdentity        Type = 100
	TypeReadEvents          Type = 102 // EventRange
	TypeReadClock           Type = 103
	TypeReadAbsoluteTotals  Type = 122 // TotalsRange
	TypeReadIncrementTotals Type = 123 // TotalsRange
	TypePointParameters     Type = 129 // PointParameters
	TypeClockChanges        Type = 131 // ClockChanges
	TypeReadRunningBilling  Type = 133
	TypeReadClosedBilling   Type = 134 // Range
	TypeRunningBilling      Type = 135 // Billing
	TypeClosedBilling       Type = 136 // Billing
	TypeAbsoluteBlocks      Type = 139 // Blocks
	TypeIncrementBlocks     Type = 140 // Blocks
	TypeReadConfiguration   Type = 141
	TypeConfiguration       Type = 142 // Configuration
	TypeSetPorts            Type = 143 // Ports
	TypeReadPowers          Type = 144
	TypePowers              Type = 145 // Powers
	TypeSetPowers           Type = 146 // Powers
	TypeReadHolidays        Type = 147
	TypeHolidays            Type = 148 // Holidays
	TypeSetHolidays         Type = 149 // Holidays
	TypeReadTariff          Type = 150 // Objects
	TypeTariff              Type = 151 // Tariff
	TypeSetTariff           Type = 152 // Tariff
	TypeReadAccess          Type = 153 // Objects
	TypeAccess              Type = 154 // Access
	TypeSetAccess           Type = 155 // Access
	TypeReadRecorder        Type = 156 // Objects
	TypeRecorder            Type = 157 // Recorder
	TypeSetRecorder         Type = 158 // Recorder
	TypeReadOutputs         Type = 159
	TypeOutputs             Type = 160 // Outputs
	TypeSetOutputs          Type = 161 // Outputs
	TypeReadInstant         Type = 162 // Objects
	TypeInstant             Type = 163 // Instant
	TypeSetClock            Type = 181 // Clock
	TypeReadPointParameters Type = 182
	TypeOpenSession         Type = 183 // Login
	TypeReadClockChanges    Type = 185
	TypeSetClockChanges     Type = 186 // ClockChanges
	TypeCloseSession        Type = 187
	TypeReadAbsoluteBlocks  Type = 189 // BlocksRange
	TypeReadIncrementBlocks Type = 190 // BlocksRange
)

// Types whose layout no source gives. They are named, and never sent.
const (
	TypeAbsoluteSignature      Type = 128
	TypeIncrementSignature     Type = 130
	TypeLoadPrivateKey         Type = 132
	TypeCloseBilling           Type = 137
	TypeReadAbsoluteSignature  Type = 180
	TypeReadIncrementSignature Type = 184
)

// Pattern is how a request is answered. It is zero for a type that is no request.
type Pattern uint8

// The patterns. In each, a refusal is the request's echo with another cause.
const (
	PatternRead    Pattern = iota + 1 // one message of the answer's type
	PatternList                       // confirmation, any number of answers, termination
	PatternCommand                    // confirmation
)

type typeInfo struct {
	meaning metering.Phrase
	body    func() Body
	pattern Pattern
	answer  Type
}

func newBody[T any, P interface {
	*T
	Body
}]() Body {
	return P(new(T))
}

var types = [256]typeInfo{
	TypeOpenSession:  {"open session", newBody[Login], PatternCommand, 0},
	TypeCloseSession: {"close session", nil, PatternCommand, 0},

	TypeReadIdentity: {"read identity", nil, PatternRead, TypeIdentity},
	TypeIdentity:     {meaning: "identity", body: newBody[Identity]},

	TypeReadClock:        {"read clock", nil, PatternRead, TypeClock},
	TypeClock:            {meaning: "clock", body: newBody[Clock]},
	TypeSetClock:         {"set clock", newBody[Clock], PatternCommand, 0},
	TypeReadClockChanges: {"read clock-change dates", nil, PatternRead, TypeClockChanges},
	TypeClockChanges:     {meaning: "clock-change dates", body: newBody[ClockChanges]},
	TypeSetClockChanges:  {"set clock-change dates", newBody[ClockChanges], PatternCommand, 0},

	TypeReadEvents: {"read events", newBody[EventRange], PatternList, TypeEvents},
	TypeEvents:     {meaning: "events", body: newBody[Events]},

	TypeReadAbsoluteTotals:  {"read absolute totals", newBody[TotalsRange], PatternList, TypeAbsoluteTotals},
	TypeAbsoluteTotals:      {meaning: "absolute totals", body: newBody[Totals]},
	TypeReadIncrementTotals: {"read increments", newBody[TotalsRange], PatternList, TypeIncrementTotals},
	TypeIncrementTotals:     {meaning: "increments", body: newBody[Totals]},
	TypeReadAbsoluteBlocks:  {"read absolute blocks", newBody[BlocksRange], PatternList, TypeAbsoluteBlocks},
	TypeAbsoluteBlocks:      {meaning: "absolute blocks", body: newBody[Blocks]},
	TypeReadIncrementBlocks: {"read increment blocks", newBody[BlocksRange], PatternList, TypeIncrementBlocks},
	TypeIncrementBlocks:     {meaning: "increment blocks", body: newBody[Blocks]},

	TypeReadRunningBilling: {"read running billing", nil, PatternList, TypeRunningBilling},
	TypeRunningBilling:     {meaning: "running billing", body: newBody[Billing]},
	TypeReadClosedBilling:  {"read closed billing", newBody[Range], PatternList, TypeClosedBilling},
	TypeClosedBilling:      {meaning: "closed billing", body: newBody[Billing]},

	TypeReadConfiguration:   {"read configuration", nil, PatternRead, TypeConfiguration},
	TypeConfiguration:       {meaning: "configuration", body: newBody[Configuration]},
	TypeSetPorts:            {"set ports", newBody[Ports], PatternCommand, 0},
	TypeReadPointParameters: {"read point parameters", nil, PatternRead, TypePointParameters},
	TypePointParameters:     {meaning: "point parameters", body: newBody[PointParameters]},

	TypeReadPowers:   {"read contracted powers", nil, PatternRead, TypePowers},
	TypePowers:       {meaning: "contracted powers", body: newBody[Powers]},
	TypeSetPowers:    {"set contracted powers", newBody[Powers], PatternCommand, 0},
	TypeReadHolidays: {"read holidays", nil, PatternRead, TypeHolidays},
	TypeHolidays:     {meaning: "holidays", body: newBody[Holidays]},
	TypeSetHolidays:  {"set holidays", newBody[Holidays], PatternCommand, 0},

	TypeReadTariff:   {"read tariff", newBody[Objects], PatternRead, TypeTariff},
	TypeTariff:       {meaning: "tariff", body: newBody[Tariff]},
	TypeSetTariff:    {"set tariff", newBody[Tariff], PatternCommand, 0},
	TypeReadAccess:   {"read addresses or keys", newBody[Objects], PatternRead, TypeAccess},
	TypeAccess:       {meaning: "addresses or keys", body: newBody[Access]},
	TypeSetAccess:    {"set addresses or keys", newBody[Access], PatternCommand, 0},
	TypeReadRecorder: {"read recorder settings", newBody[Objects], PatternRead, TypeRecorder},
	TypeRecorder:     {meaning: "recorder settings", body: newBody[Recorder]},
	TypeSetRecorder:  {"set recorder settings", newBody[Recorder], PatternCommand, 0},
	TypeReadOutputs:  {"read outputs", nil, PatternRead, TypeOutputs},
	TypeOutputs:      {meaning: "outputs", body: newBody[Outputs]},
	TypeSetOutputs:   {"set outputs", newBody[Outputs], PatternCommand, 0},
	TypeReadInstant:  {"read instant values", newBody[Objects], PatternRead, TypeInstant},
	TypeInstant:      {meaning: "instant values", body: newBody[Instant]},

	TypeReadAbsoluteSignature:  {meaning: "read signature of absolute totals, unsupported"},
	TypeAbsoluteSignature:      {meaning: "signature of absolute totals, unsupported"},
	TypeReadIncrementSignature: {meaning: "read signature of increments, unsupported"},
	TypeIncrementSignature:     {meaning: "signature of increments, unsupported"},
	TypeLoadPrivateKey:         {meaning: "load private key, unsupported"},
	TypeCloseBilling:           {meaning: "close billing period, unsupported"},
}

// Meaning names the type.
func (t Type) Meaning() metering.Phrase {
	if types[t].meaning == "" {
		return "unknown type"
	}
	return types[t].meaning
}

// Known reports whether the type's layout is known.
func (t Type) Known() bool { return types[t].body != nil || types[t].pattern != 0 }

// Pattern says how a request of this type is answered.
func (t Type) Pattern() Pattern { return types[t].pattern }

// Answer is the type of the data that answers a request of this type, or zero.
func (t Type) Answer() Type { return types[t].answer }

// RequestCause is the cause that a request of this type is sent with.
func (t Type) RequestCause() Cause {
	if t.Pattern() == PatternRead {
		return CauseRequest
	}
	return CauseActivation
}

// HoldsKey reports whether a body of this type can hold a key.
func (t Type) HoldsKey() bool {
	return t == TypeOpenSession || t == TypePointParameters || t == TypeAccess || t == TypeSetAccess || t == TypeLoadPrivateKey
}
