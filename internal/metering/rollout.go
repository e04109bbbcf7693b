package metering

// RolloutOptions are how a user wants a group programmed. Nil takes the default.
type RolloutOptions struct {
	// First is how many meters go before the rest.
	First *int `json:"first,omitempty"`
	// MaxFailurePercent is the share of the meters started that may fail or expire.
	MaxFailurePercent *int `json:"max_failure_percent,omitempty"`
}

// RolloutStage is where a rollout is.
type RolloutStage string

// The stages of a rollout.
const (
	RolloutFirst     RolloutStage = "first"
	RolloutRest      RolloutStage = "rest"
	RolloutHalted    RolloutStage = "halted"
	RolloutFinished  RolloutStage = "finished"
	RolloutCancelled RolloutStage = "cancelled"
)

// Rollout is how a batch that programs meters is let out in stages.
type Rollout struct {
	First             int          `json:"first"`
	MaxFailurePercent int          `json:"max_failure_percent"`
	Stage             RolloutStage `json:"stage"`
	// Waiting counts the meters that have not been started.
	Waiting int `json:"waiting"`
	// Reason says why it is halted.
	Reason string `json:"reason,omitempty"`
}

// Rollout gives a new rollout with these options.
func (o RolloutOptions) Rollout() Rollout {
	r := Rollout{First: 3, MaxFailurePercent: 10, Stage: RolloutFirst}
	Overlay(&r.First, o.First)
	Overlay(&r.MaxFailurePercent, o.MaxFailurePercent)
	return r
}
