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
	// Translatable is Reason as an id and arguments, for the panel.
	Translatable Message `json:"-"`
}

// Rollout gives a new rollout with these options.
func (o RolloutOptions) Rollout() Rollout {
	r := Rollout{First: 3, MaxFailurePercent: 10, Stage: RolloutFirst}
	SetIfGiven(&r.First, o.First)
	SetIfGiven(&r.MaxFailurePercent, o.MaxFailurePercent)
	return r
}

// Start returns the state in which the rollout begins.
func (r Rollout) Start() RolloutState {
	return RolloutState{First: r.First, MaxFailurePercent: r.MaxFailurePercent}
}

// RolloutState is a rollout as it is stored. Users see a Rollout, which also depends on the batch's commands.
type RolloutState struct {
	First             int `json:"first"`
	MaxFailurePercent int `json:"max_failure_percent"`
	// Halted is the reason, while the rollout is halted. Translatable is the same as an id and arguments.
	Halted       string  `json:"halted,omitempty"`
	Translatable Message `json:"translatable,omitzero"`
	// StartedBefore and FailedBefore are the counts at the last resume. They do not count towards another halt.
	StartedBefore int `json:"started_before,omitempty"`
	FailedBefore  int `json:"failed_before,omitempty"`
}

// RolloutProgress is how far a batch's meters have got.
type RolloutProgress struct {
	// Waiting counts the meters that have no command yet. Counts has them as queued.
	Total, Waiting int
	Counts         map[Status]int
	Cancelled      bool
}

func (p RolloutProgress) started() int    { return p.Total - p.Waiting }
func (p RolloutProgress) unfinished() int { return p.Counts[Queued] + p.Counts[Running] }
func (p RolloutProgress) underWay() int   { return max(0, p.unfinished()-p.Waiting) }
func (p RolloutProgress) failed() int     { return p.Counts[Failed] + p.Counts[Expired] }

// Next returns how many more meters may start now, or why the rollout must halt.
func (s *RolloutState) Next(p RolloutProgress) (room int, halt Message) {
	failed := p.failed() - s.FailedBefore
	// Commands that were under way at a resume can fail after it.
	started := max(p.started()-s.StartedBefore, failed)
	switch {
	case s.Halted != "":
		return 0, Message{}
	case failed*100 > s.MaxFailurePercent*started:
		return 0, Messagef("%d of %d meters failed or expired, which is over %d%%; look at their commands, and then resume or cancel",
			failed, started, s.MaxFailurePercent)
	case p.started() == s.First && p.underWay() > 0:
		return 0, Message{}
	case p.started() < s.First:
		return s.First - p.started(), Message{}
	}
	// No more are under way at once than have succeeded, so a halt leaves most of a group untouched.
	return max(0, max(s.First, p.Counts[Succeeded])-p.underWay()), Message{}
}

// Resume ends a halt. Only later failures count towards the next.
func (s *RolloutState) Resume(p RolloutProgress) {
	s.Halted, s.Translatable = "", Message{}
	s.StartedBefore, s.FailedBefore = p.started(), p.failed()
}

// Shown returns the rollout as users see it.
func (s *RolloutState) Shown(p RolloutProgress) Rollout {
	r := Rollout{First: s.First, MaxFailurePercent: s.MaxFailurePercent, Stage: RolloutRest, Waiting: p.Waiting}
	switch {
	case p.Cancelled:
		r.Stage, r.Waiting = RolloutCancelled, 0
	case p.unfinished() == 0:
		r.Stage = RolloutFinished
	case s.Halted != "":
		r.Stage, r.Reason, r.Translatable = RolloutHalted, s.Halted, s.Translatable
	case p.started() <= s.First:
		r.Stage = RolloutFirst
	}
	return r
}
