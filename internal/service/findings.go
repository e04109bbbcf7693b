package service

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"headend/internal/metering"
	"headend/internal/report"
)

// Finding gives one finding of validation.
func (c Caller) Finding(ctx context.Context, id int64) (metering.Finding, error) {
	return c.store.Readings.Finding(ctx, id)
}

// Findings lists what validation has found in a range, the last found first.
func (c Caller) Findings(
	ctx context.Context, filter metering.FindingFilter, span metering.Span, paging metering.Paging,
) (metering.Page[metering.Finding], error) {
	return paged(ctx, paging, func(ctx context.Context, paging metering.Paging) (page metering.Page[metering.Finding], err error) {
		if filter.Rule != "" && !slices.Contains(metering.Rules, filter.Rule) {
			return page, metering.Invalid("rule", "%q is not a rule; /openapi.yaml lists them", filter.Rule)
		}
		usual, err := c.reporter().Check(ctx, report.Selection{Scope: filter.Scope})
		if err != nil {
			return page, err
		}
		r, err := rangeOf(span, usual.From.Location())
		if err != nil {
			return page, err
		}
		return c.store.Readings.Findings(ctx, filter, r, paging)
	})
}

// AcceptFinding records that a person has looked at a finding, and why it can stand.
func (c Caller) AcceptFinding(ctx context.Context, id int64, comment string) (finding metering.Finding, err error) {
	defer c.logEdit(ctx, &err, "accepted", "finding", strconv.FormatInt(id, 10), comment)
	if err := cmp.Or(c.requireRole(metering.Operator, "accepting a finding"),
		invalidField("comment", metering.CheckName(comment))); err != nil {
		return finding, err
	}
	if strings.TrimSpace(comment) == "" {
		return finding, metering.Invalid("comment", "say why the finding can stand")
	}
	wasOpen, err := c.store.Readings.AcceptFinding(ctx, id, c.actor.Name, comment, c.now())
	if err != nil {
		return finding, err
	}
	if finding, err = c.store.Readings.Finding(ctx, id); err == nil && !wasOpen {
		err = metering.Errorf(metering.CodeConflict, "finding %d is %s already", id, metering.Phrase(finding.Status))
	}
	return finding, err
}
