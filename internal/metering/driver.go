package metering

import (
	"context"
	"encoding/json"
	"io"
	"time"
)

// Conn is an open line: a byte stream with deadlines. A deadline that passes,
// even one set from another goroutine during a Read or Write, makes that call
// fail with os.ErrDeadlineExceeded and leaves the line usable. Any other error
// means that the call is over.
type Conn interface {
	io.ReadWriteCloser
	SetDeadline(time.Time) error
}

// Wire is an open line, with the settings that a driver must follow on it.
type Wire struct {
	Conn Conn
	// Address is shown in errors. Its Kind decides what they advise.
	Address LineAddress
	// Timeout is the wait for one reply; Retries is how often a frame is repeated.
	Timeout time.Duration
	Retries int
	// Now is the time that clocks are compared with and set to. Waits use real time.
	Now func() time.Time
	// Tap, if set, sees the traffic.
	Tap Tap
}

// Target is one measuring point, and what is needed to open it.
type Target struct {
	Address
	Keys Keys
	// Writes says that the session will change the meter, which may need another key.
	Writes bool
	Zone   *time.Location
	// SummerTime is the habit that an operator has set. Seen is what earlier sessions learnt of it.
	SummerTime SummerTime
	Seen       SeenHabit
}

// Driver speaks one protocol.
//
// Its errors, and its sessions', carry a Code: no_connection when the line
// broke, no_answer, wrong_key, refused, unsupported or bad_data. When the
// context ends, a wait ends at once, with an error that wraps the context's;
// it is coded no_answer if a whole Timeout had already passed unanswered.
// After a refusal (IsRefusal) a session is still usable. After any other error
// it is to be dropped, without Close, and the line may be used for another Open.
type Driver interface {
	Protocol
	// Open starts a session. Notes are what an earlier session's Notes gave, or nil.
	Open(ctx context.Context, wire Wire, target Target, notes json.RawMessage) (Session, error)
	// Prototype gives a session that is not open. It serves only to ask which interfaces the driver's sessions have.
	Prototype() Session
	// Explain puts traffic into hex and words, with every key masked.
	Explain(traffic []Traffic, zone *time.Location) []TraceEntry
}

// Session is an open meter. What it can do is told by the interfaces below.
type Session interface {
	// Notes gives what the driver has learnt of this meter. They are stored, and passed to its next Open.
	Notes() json.RawMessage
	Close(ctx context.Context) error
}

// InterruptedCloser ends a session whose last request was cut short by its context.
type InterruptedCloser interface {
	CloseInterrupted(ctx context.Context) error
}

// IdentityReader reads who the meter is.
type IdentityReader interface {
	ReadIdentity(ctx context.Context) (Identity, error)
}

// ClockReader reads the meter's clock.
type ClockReader interface {
	ReadClock(ctx context.Context) (Clock, error)
}

// HabitLearner works out how a meter keeps summer time, from its stamps and its clock.
type HabitLearner interface {
	// SeenHabit gives the target's Seen, with what this session has added.
	SeenHabit() SeenHabit
}

// ClockSetter sets the meter's clock to Wire.Now, sampled just before sending.
type ClockSetter interface {
	SetClock(ctx context.Context) error
}

// CurveReader reads load curves and daily values.
type CurveReader interface {
	// ReadCurve gives the intervals that end in r. Those that the meter does not
	// hold are left out, which is no error. If the read breaks off, the data
	// comes with the error, and lacks nothing that the meter holds before its
	// last interval. A period that the meter does not record is unsupported.
	ReadCurve(ctx context.Context, curve Curve, r Range) (CurveData, error)
	// CurvePeriods gives the periods of the meter's load curves, as far as known.
	CurvePeriods() []Period
	// IntervalsIn estimates how many intervals can be read in d; at least one.
	IntervalsIn(d time.Duration, curve Curve) int
}

// BillingReader reads a contract's billing. A contract that is not in use is
// refused; one that has nothing to give yields nothing. A billing period that
// lacks some of its records is left out, and the others come with ErrIncomplete.
// A figure that the meter does not measure has QualityInvalid, since a plain zero would pass for a measurement.
type BillingReader interface {
	ReadRunningBilling(ctx context.Context, contract int) ([]Billing, error)
	// ReadClosedBilling gives the periods whose end is in r, oldest first.
	ReadClosedBilling(ctx context.Context, contract int, r Range) ([]Billing, error)
}

// EventReader reads the meter's logs.
type EventReader interface {
	// EventRecords gives the numbers of the meter's logs.
	EventRecords() []int
	// ReadEvents gives one log's events in r, and those sent with no usable
	// time, in the meter's order. On an error it gives none. A user may name
	// any number, so it must refuse a log that the meter does not have.
	ReadEvents(ctx context.Context, record int, r Range) ([]Event, error)
}

// InstantReader reads instant values. It fails as a refusal only if every part is refused.
// A phase or a register that the meter does not have is marked Invalid.
type InstantReader interface {
	ReadInstant(ctx context.Context) (Instant, error)
}

// ConfigurationReader reads how the meter is set up.
type ConfigurationReader interface {
	// ReadDevice reads that part alone, which is quick.
	ReadDevice(ctx context.Context) (Device, error)
	// ReadConfiguration fails as a refusal only if every part is refused.
	ReadConfiguration(ctx context.Context) (Configuration, error)
}

// TariffReader reads a contract. It fails as a refusal only if every part is
// refused; a contract that is not in use is no error.
type TariffReader interface {
	ReadTariff(ctx context.Context, contract int, latent bool) (Tariff, error)
}
