package web

import (
	"net/url"
	"slices"

	"headend/internal/metering"
)

// dryRunsCompared is how many meters one page of a group's dry run covers.
const dryRunsCompared = 200

type groupDryRunPage struct {
	metering.Batch
	Succeeded, Ended int
	// Members are the group's now, which may not be those that were tried.
	Members  int
	Outcomes []sharedOutcome
	Failures []metering.Command
	Next     string
}

// sharedOutcome is the meters whose dry runs found the same.
type sharedOutcome struct {
	Result   *programResult
	Commands []metering.Command
}

func (p groupDryRunPage) Unseen() int { return p.Total - p.Succeeded }

func (p *groupDryRunPage) add(c metering.Command) {
	result := programResultOf(c)
	if c.Status != metering.Succeeded || result == nil {
		p.Failures = append(p.Failures, c)
		return
	}
	at := slices.IndexFunc(p.Outcomes, func(o sharedOutcome) bool {
		return slices.EqualFunc(o.Result.Changes, result.Changes, func(a, b settingDifference) bool { return a.SettingChange == b.SettingChange }) &&
			slices.Equal(o.Result.SideEffects, result.SideEffects)
	})
	if at < 0 {
		at, p.Outcomes = len(p.Outcomes), append(p.Outcomes, sharedOutcome{Result: result})
	}
	p.Outcomes[at].Commands = append(p.Outcomes[at].Commands, c)
}

func groupDryRunPageOf(v *visit) (data groupDryRunPage, err error) {
	if data.Batch, err = v.caller.Batch(v.ctx, v.pathID()); err == nil {
		err = checkDryRun(data.CheckedRequest)
	}
	if err != nil {
		return data, err
	}
	data.Succeeded, data.Ended = data.Counts[metering.Succeeded], data.Total-data.Counts[metering.Queued]-data.Counts[metering.Running]
	if !data.Done {
		return data, nil
	}
	group, err := v.caller.Group(v.ctx, data.Group)
	if err != nil {
		return data, err
	}
	found, err := v.caller.Commands(v.ctx, metering.CommandFilter{Batch: data.ID}, metering.Span{}, metering.Paging{Limit: dryRunsCompared, Cursor: v.value("cursor")})
	data.Members, data.Next = *group.Meters, found.Next
	for _, c := range found.Items {
		data.add(c)
	}
	slices.SortStableFunc(data.Outcomes, func(a, b sharedOutcome) int { return len(b.Commands) - len(a.Commands) })
	return data, err
}

func showGroupDryRun(v *visit) error {
	data, err := groupDryRunPageOf(v)
	if err != nil {
		return err
	}
	usual, start := metering.RolloutOptions{}.Rollout(), formStart{"timeout_seconds": {"30m"}}
	start.whole("first", usual.First)
	start.whole("max_failure_percent", usual.MaxFailurePercent)
	return v.renderWith("program_group_dry_run", data, url.Values(start))
}

func stopGroupDryRun(v *visit) error {
	stopped, err := v.caller.CancelBatch(v.ctx, v.pathID())
	if err != nil {
		return err
	}
	return v.redirect("/program/batches/"+url.PathEscape(stopped.ID), "")
}

func confirmGroupDryRun(v *visit) error {
	f := formReader{visit: v}
	rollout := metering.RolloutOptions{First: optionalWhole[int](&f, "first"), MaxFailurePercent: optionalWhole[int](&f, "max_failure_percent")}
	if timeout := f.seconds("timeout_seconds"); f.err == nil {
		var sent metering.Batch
		if sent, f.err = v.caller.ConfirmGroupDryRun(v.ctx, v.pathID(), rollout, timeout); f.err == nil {
			return v.redirect("/batches/"+url.PathEscape(sent.ID), "")
		}
	}
	data, err := groupDryRunPageOf(v)
	if err != nil {
		return err
	}
	return v.renderFailure("program_group_dry_run", data, f.err)
}

func resumeRollout(v *visit) error {
	resumed, err := v.caller.ResumeBatch(v.ctx, v.pathID())
	if err != nil {
		return err
	}
	return v.redirect("/batches/"+url.PathEscape(resumed.ID), v.locale.T("The rollout goes on."))
}
