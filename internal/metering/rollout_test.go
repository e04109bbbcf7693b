package metering

import "testing"

func TestRolloutGoesInStagesAndHalts(t *testing.T) {
	// progress is for 100 meters.
	progress := func(succeeded, failed, running int) RolloutProgress {
		waiting := 100 - succeeded - failed - running
		counts := map[Status]int{Succeeded: succeeded, Expired: failed, Running: running, Queued: waiting}
		return RolloutProgress{Total: 100, Waiting: waiting, Counts: counts}
	}
	for name, c := range map[string]struct {
		resumedAt *RolloutProgress
		now       RolloutProgress
		room      int
		stage     RolloutStage
	}{
		"the first three go alone":              {now: progress(0, 0, 0), room: 3, stage: RolloutFirst},
		"they must all end":                     {now: progress(2, 0, 1), stage: RolloutFirst},
		"then as many go as have succeeded":     {now: progress(3, 0, 0), room: 3, stage: RolloutFirst},
		"those under way count":                 {now: progress(10, 0, 4), room: 6, stage: RolloutRest},
		"a tenth may fail":                      {now: progress(9, 1, 0), room: 9, stage: RolloutRest},
		"more than a tenth halts it":            {now: progress(8, 1, 0), stage: RolloutHalted},
		"a resume forgives the failures so far": {resumedAt: new(progress(0, 3, 0)), now: progress(0, 3, 0), room: 3, stage: RolloutFirst},
		"later failures halt it again":          {resumedAt: new(progress(0, 3, 0)), now: progress(2, 4, 0), stage: RolloutHalted},
		"it ends with its last meter":           {now: progress(100, 0, 0), room: 100, stage: RolloutFinished},
	} {
		state := RolloutOptions{}.Rollout().Start()
		if c.resumedAt != nil {
			state.Halted = "too many failed"
			state.Resume(*c.resumedAt)
		}
		room, halt := state.Next(c.now)
		state.Halted = halt.String()
		if shown := state.Shown(c.now); room != c.room || shown.Stage != c.stage || shown.Waiting != c.now.Waiting {
			t.Errorf("%s: room for %d, and shown as %+v", name, room, shown)
		}
	}
}
