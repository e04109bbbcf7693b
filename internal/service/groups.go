package service

import (
	"cmp"
	"context"

	"headend/internal/metering"
)

// Group gives one group, with its meters counted.
func (c Caller) Group(ctx context.Context, id string) (metering.Group, error) {
	return c.store.Fleet.Group(ctx, id)
}

// Groups lists the groups.
func (c Caller) Groups(ctx context.Context, paging metering.Paging) (metering.Page[metering.Group], error) {
	return paged(ctx, paging, c.store.Fleet.Groups)
}

// SaveGroup adds or replaces a group.
func (c Caller) SaveGroup(ctx context.Context, group metering.Group) (saved metering.Group, created bool, err error) {
	defer c.logEdit(ctx, &err, "saved", "group", group.ID, fieldsSetIn(group)...)
	if err := cmp.Or(c.mayChangeGroup(group.ID), checkGroup(group)); err != nil {
		return saved, false, err
	}
	if created, err = c.store.Fleet.SaveGroup(ctx, group); err != nil {
		return saved, false, err
	}
	saved, err = c.store.Fleet.Group(ctx, group.ID)
	return saved, created, err
}

func checkGroup(group metering.Group) error {
	err := cmp.Or(invalidField("id", metering.CheckID(group.ID)), invalidField("name", metering.CheckName(group.Name)),
		invalidField("parent", metering.CheckName(group.Parent)))
	if err != nil || group.Filter == nil {
		return err
	}
	if *group.Filter == (metering.MeterFilter{}) {
		return metering.Invalid("filter", "an empty filter would match every meter; give it a field, or leave it out")
	}
	return metering.UnderField("filter", checkFilter(*group.Filter))
}

// DeleteGroup removes a group. Its meters stay.
func (c Caller) DeleteGroup(ctx context.Context, id string) (err error) {
	defer c.logEdit(ctx, &err, "deleted", "group", id)
	if err := c.mayChangeGroup(id); err != nil {
		return err
	}
	return c.store.Fleet.DeleteGroup(ctx, id)
}

func (c Caller) mayChangeGroup(id string) error {
	err := c.requireRole(metering.Admin, "changing a group")
	if err == nil && id == metering.AllMeters {
		err = metering.Errorf(metering.CodeConflict, "the group %q always holds every meter, and cannot be changed", id)
	}
	return err
}
