package service

import (
	"context"
	"strconv"

	"headend/internal/line"
	"headend/internal/metering"
	"headend/internal/store"
)

// LineChange edits a line. A field that is nil is kept.
type LineChange struct {
	Address *string `json:"address"`
	// Options replace all of the line's, so one left out goes back to its default.
	Options *metering.LineOptions `json:"options"`
}

// Pool is a modem pool, and what this node's modems in it are doing.
type Pool struct {
	metering.ModemPool
	States []metering.ModemState `json:"states"`
}

// Line gives one line.
func (c Caller) Line(ctx context.Context, id int64) (metering.Line, error) {
	return c.store.Fleet.Line(ctx, id)
}

// Lines lists the lines.
func (c Caller) Lines(ctx context.Context, paging metering.Paging) (metering.Page[metering.Line], error) {
	return paged(ctx, paging, c.store.Fleet.Lines)
}

// SaveLine changes a line, for all its meters.
func (c Caller) SaveLine(ctx context.Context, id int64, change LineChange) (_ metering.Line, err error) {
	defer c.logEdit(ctx, &err, "saved", "line", strconv.FormatInt(id, 10), fieldsSetIn(change)...)
	if err := c.requireRole(metering.Admin, "changing a line"); err != nil {
		return metering.Line{}, err
	}
	stored, err := c.store.Fleet.Line(ctx, id)
	if err != nil {
		return stored, err
	}
	in := store.LineInput{Address: stored.Address}
	if change.Address != nil {
		if in, err = c.checkLine(*change.Address); err != nil {
			return stored, invalidField("address", err)
		}
	}
	metering.SetIfGiven(&stored.Options, change.Options)
	in.Options = in.Options.Over(stored.Options)
	if err := in.Options.Check(in.Address.Kind); err != nil {
		return stored, invalidField("options", err)
	}
	if err := c.store.Fleet.SaveLine(ctx, id, in); err != nil {
		return stored, err
	}
	return c.store.Fleet.Line(ctx, id)
}

// Calls lists the calls on one line, or with 0 on all, newest first.
func (c Caller) Calls(ctx context.Context, lineID int64, span metering.Span, paging metering.Paging) (metering.Page[metering.Call], error) {
	return paged(ctx, paging, func(ctx context.Context, paging metering.Paging) (page metering.Page[metering.Call], err error) {
		r, err := rangeOf(span, metering.MustZone(metering.DefaultZone))
		if err != nil {
			return page, err
		}
		return c.store.Queue.Calls(ctx, lineID, r, paging)
	})
}

func (c Caller) withStates(pool metering.ModemPool) Pool {
	return Pool{ModemPool: pool, States: append([]metering.ModemState{}, c.service.Dialer.ModemStates(pool)...)}
}

// ModemPool gives one pool. Only an admin may see it, as it may hold a SIM's PIN.
func (c Caller) ModemPool(ctx context.Context, id string) (Pool, error) {
	if err := c.requireRole(metering.Admin, "seeing a modem pool"); err != nil {
		return Pool{}, err
	}
	pool, err := c.store.Fleet.ModemPool(ctx, id)
	return c.withStates(pool), err
}

// ModemPools lists the pools.
func (c Caller) ModemPools(ctx context.Context, paging metering.Paging) (metering.Page[Pool], error) {
	if err := c.requireRole(metering.Admin, "listing modem pools"); err != nil {
		return metering.Page[Pool]{}, err
	}
	pools, err := paged(ctx, paging, c.store.Fleet.ModemPools)
	page := metering.Page[Pool]{Items: []Pool{}, Next: pools.Next}
	for _, pool := range pools.Items {
		page.Items = append(page.Items, c.withStates(pool))
	}
	return page, err
}

// SaveModemPool adds or replaces a pool.
func (c Caller) SaveModemPool(ctx context.Context, pool metering.ModemPool) (saved Pool, created bool, err error) {
	defer c.logEdit(ctx, &err, "saved", "modem_pool", pool.ID)
	if err := c.requireRole(metering.Admin, "saving a modem pool"); err != nil {
		return saved, false, err
	}
	if pool, err = line.CheckPool(pool, c.service.Dialer.Rule); err != nil {
		return saved, false, err
	}
	if created, err = c.store.Fleet.SaveModemPool(ctx, pool); err == nil && !line.HoldsPIN(pool) {
		// This is how an admin has a refused PIN tried again, as after a change of SIM.
		err = c.store.Fleet.ForgetPINTries(ctx, pool.ID)
	}
	return c.withStates(pool), created, err
}

// DeleteModemPool removes a pool that no meter is dialled through.
func (c Caller) DeleteModemPool(ctx context.Context, id string) (err error) {
	defer c.logEdit(ctx, &err, "deleted", "modem_pool", id)
	if err := c.requireRole(metering.Admin, "deleting a modem pool"); err != nil {
		return err
	}
	return c.store.Fleet.DeleteModemPool(ctx, id)
}
