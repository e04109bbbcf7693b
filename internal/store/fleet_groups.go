package store

import (
	"context"
	"database/sql"
	"errors"

	"headend/internal/metering"
)

const selectGroups = `SELECT id, name, parent, saved_filter FROM meter_groups`

func scanGroup(row scanner) (g metering.Group, at position, err error) {
	err = row.Scan(&g.ID, &g.Name, &g.Parent, asJSON(&g.Filter))
	return g, position{ID: g.ID}, err
}

// Group returns one group, with its meters counted.
func (s Fleet) Group(ctx context.Context, id string) (metering.Group, error) {
	c := s.read(ctx)
	group, _, err := scanGroup(c.row(selectGroups+` WHERE id = ?`, id))
	if err != nil {
		return group, orNotFound(err, "group", id)
	}
	members, err := c.meterCondition(metering.MeterQuery{Group: id})
	if err != nil {
		return group, err
	}
	err = c.row(`SELECT COUNT(*) FROM meters m WHERE `+members.String(), members.args...).Scan(&group.Meters)
	return group, err
}

// Groups lists the groups by id.
func (s Fleet) Groups(ctx context.Context, paging metering.Paging) (metering.Page[metering.Group], error) {
	return listing[metering.Group]{query: selectGroups, order: byID("id"), scan: scanGroup}.page(s.read(ctx), paging)
}

// SaveGroup adds or replaces a group, unless that would make a cycle.
func (s Fleet) SaveGroup(ctx context.Context, group metering.Group) (created bool, err error) {
	return writeValue(ctx, s.core, func(c conn) (bool, error) {
		// This lock makes changes to groups take turns. Two that are each harmless could make a cycle together.
		if err := c.advance("groups"); err != nil {
			return false, err
		}
		if err := c.checkParent(group); err != nil {
			return false, err
		}
		found, err := c.exists(`SELECT 1 FROM meter_groups WHERE id = ?`, group.ID)
		if err != nil {
			return false, err
		}
		return !found, c.exec(`INSERT INTO meter_groups (id, name, parent, saved_filter) VALUES (?, ?, ?, ?)
			ON CONFLICT (id) DO UPDATE SET name = excluded.name, parent = excluded.parent,
			saved_filter = excluded.saved_filter`,
			group.ID, group.Name, group.Parent, jsonText(group.Filter))
	})
}

func (c conn) checkParent(group metering.Group) error {
	if group.Parent == "" {
		return nil
	}
	var found, below bool
	err := c.row(c.withSubtree()+`SELECT EXISTS (SELECT 1 FROM meter_groups WHERE id = ?), EXISTS (SELECT 1 FROM subtree
		WHERE id = ?)`,
		group.ID, group.Parent, group.Parent).Scan(&found, &below)
	switch {
	case err != nil:
		return err
	case below || group.Parent == group.ID:
		return metering.Invalid("parent", "%q is %q or lies below it, which would make a cycle", group.Parent, group.ID)
	case !found:
		return metering.Invalid("parent", "there is no group %q; create it first", group.Parent)
	}
	return nil
}

// DeleteGroup removes a group that no other group or schedule depends on. Its
// meters stay.
func (s Fleet) DeleteGroup(ctx context.Context, id string) error {
	return s.write(ctx, func(c conn) error {
		if err := c.advance("groups"); err != nil {
			return err
		}
		var kind, dependant string
		err := c.row(`SELECT 'group', id FROM meter_groups WHERE parent = ?
			UNION ALL SELECT 'schedule', id FROM schedules WHERE group_id = ? LIMIT 1`, id, id).Scan(&kind, &dependant)
		if err == nil {
			return metering.Errorf(metering.CodeConflict, "%s %s depends on group %q; change or delete it first",
				metering.Phrase(kind), dependant, id)
		}
		if !errors.Is(err, sql.ErrNoRows) {
			return err
		}
		return orNotFound(c.change(`DELETE FROM meter_groups WHERE id = ?`, id), "group", id)
	})
}
