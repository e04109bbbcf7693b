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
	// Members counts the group's meters now. They may not be the ones that the dry run tried.
	Members  int
	Outcomes []sharedOutcome
	Failures []metering.Command
	Next     string
}

// sharedOutcome groups the meters whose dry runs found the same changes.
type sharedOutcome struct {
	Result   *programResult
	Commands []metering.Command
}

func (p groupDryRunPage) NotCompared() int { return p.Total - p.Succeeded }

func (p *groupDryRunPage) add(c metering.Command) {
	result := programResultOf(c)
	if c.Status != metering.Succeeded || result == nil {
		p.Failures = append(p.Failures, c)
		return
	}
	sameChange := func(a, b settingDifference) bool { return a.SettingChange == b.SettingChange }
	at := slices.IndexFunc(p.Outcomes, func(o sharedOutcome) bool {
		return slices.EqualFunc(o.Result.Changes, result.Changes, sameChange) &&
			slices.Equal(o.Result.SideEffects, result.SideEffects)
	})
	if at < 0 {
		at, p.Outcomes = len(p.Outcomes), append(p.Outcomes, sharedOutcome{Result: result})
	}
	p.Outcomes[at].Commands = append(p.Outcomes[at].Commands, c)
}

func groupDryRunPageOf(req *pageRequest) (data groupDryRunPage, err error) {
	if data.Batch, err = req.caller.Batch(req.ctx, req.pathID()); err == nil {
		err = checkDryRun(data.CheckedRequest)
	}
	if err != nil {
		return data, err
	}
	data.Succeeded, data.Ended = data.Counts[metering.Succeeded], data.Total-data.Counts[metering.Queued]-data.Counts[metering.Running]
	if !data.Done {
		return data, nil
	}
	group, err := req.caller.Group(req.ctx, data.Group)
	if err != nil {
		return data, err
	}
	found, err := req.caller.Commands(req.ctx, metering.CommandFilter{Batch: data.ID}, metering.Span{},
		metering.Paging{Limit: dryRunsCompared, Cursor: req.value("cursor")})
	data.Members, data.Next = *group.Meters, found.Next
	for _, c := range found.Items {
		data.add(c)
	}
	slices.SortStableFunc(data.Outcomes, func(a, b sharedOutcome) int { return len(b.Commands) - len(a.Commands) })
	return data, err
}

func showGroupDryRun(req *pageRequest) error {
	data, err := groupDryRunPageOf(req)
	if err != nil {
		return err
	}
	usual, values := metering.RolloutOptions{}.Rollout(), formValues{"timeout_seconds": {"30m"}}
	values.whole("first", usual.First)
	values.whole("max_failure_percent", usual.MaxFailurePercent)
	return req.renderWith("program_group_dry_run", data, url.Values(values))
}

func stopGroupDryRun(req *pageRequest) error {
	stopped, err := req.caller.CancelBatch(req.ctx, req.pathID())
	if err != nil {
		return err
	}
	return req.redirect("/program/batches/"+url.PathEscape(stopped.ID), "")
}

func confirmGroupDryRun(req *pageRequest) error {
	f := formReader{pageRequest: req}
	rollout := metering.RolloutOptions{
		First: optionalWhole[int](&f, "first"), MaxFailurePercent: optionalWhole[int](&f, "max_failure_percent"),
	}
	if timeout := f.seconds("timeout_seconds"); f.err == nil {
		var sent metering.Batch
		if sent, f.err = req.caller.ConfirmGroupDryRun(req.ctx, req.pathID(), rollout, timeout); f.err == nil {
			return req.redirect("/batches/"+url.PathEscape(sent.ID), "")
		}
	}
	data, err := groupDryRunPageOf(req)
	if err != nil {
		return err
	}
	return req.renderFailure("program_group_dry_run", data, f.err)
}

func resumeRollout(req *pageRequest) error {
	resumed, err := req.caller.ResumeBatch(req.ctx, req.pathID())
	if err != nil {
		return err
	}
	return req.redirect("/batches/"+url.PathEscape(resumed.ID), req.locale.T("The rollout goes on."))
}
