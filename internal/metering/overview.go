package metering

// FaultGroup is the meters that cannot be read for one cause.
type FaultGroup struct {
	Code  Code
	Count int
	// First are a few of them, by id.
	First []Meter
}

// Workload is the commands that have not ended.
type Workload struct {
	Queued, Running int
	// First are a few of those that are running, the oldest first.
	First []Command
}

// CurveExtent is the first and last days that are stored of a load curve.
type CurveExtent struct {
	Period      Period
	First, Last Date
}
