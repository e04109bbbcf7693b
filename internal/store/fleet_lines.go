package store

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"time"

	"headend/internal/metering"
)

const (
	lineColumns = `l.id, l.address, l.options, l.lease_until, l.failures, l.retry_at, l.fault, l.fault_translatable`
	selectLines = `SELECT ` + lineColumns + `, (SELECT COUNT(*) FROM meters m
		WHERE m.line_id = l.id AND m.removed_at = 0) FROM lines l`
	// selectUncountedLines leaves the meters uncounted.
	selectUncountedLines = `SELECT ` + lineColumns + `, 0 FROM lines l`
)

// LineInput is a line's address, with the options given beside it.
type LineInput struct {
	Address metering.LineAddress
	Options metering.LineOptions
}

func (s *core) scanLine(row scanner) (metering.Line, position, error) {
	var l metering.Line
	var leaseUntil time.Time
	fault := failure{code: string(metering.CodeNoConnection)}
	err := row.Scan(&l.ID, lineAddress{&l.Address}, asJSON(&l.Options), instant{&leaseUntil}, &l.Failures,
		instant{&l.RetryAt}, &fault.message, &fault.translatable, &l.Meters)
	l.Kind, l.Settings = l.Address.Kind, metering.NewLine(l.Address, l.Options).Settings
	l.Busy = leaseUntil.After(s.now())
	if fault.message != "" {
		l.Fault = fault.asError()
	}
	return l, position{Seq: l.ID}, err
}

// Line returns one line.
func (s Fleet) Line(ctx context.Context, id int64) (metering.Line, error) {
	line, _, err := s.scanLine(s.read(ctx).row(selectLines+` WHERE l.id = ?`, id))
	return line, orNotFound(err, "line", strconv.FormatInt(id, 10))
}

// Lines lists the lines, oldest first.
func (s Fleet) Lines(ctx context.Context, paging metering.Paging) (metering.Page[metering.Line], error) {
	return listing[metering.Line]{query: selectLines, order: bySeq("l.id"), scan: s.scanLine}.page(s.read(ctx), paging)
}

// SaveLine replaces a line's address and options, for all its meters.
func (s Fleet) SaveLine(ctx context.Context, id int64, in LineInput) error {
	return s.write(ctx, func(c conn) error {
		taken, err := c.exists(`SELECT 1 FROM lines WHERE identity = ? AND id <> ?`, in.Address.Identity(), id)
		if err != nil {
			return err
		}
		if taken {
			return metering.Errorf(metering.CodeConflict,
				"%s is another line already; give the meters that address instead", in.Address)
		}
		return orNotFound(c.updateLine(id, in), "line", strconv.FormatInt(id, 10))
	})
}

func (c conn) updateLine(id int64, in LineInput) error {
	reach, err := c.reachOf(in.Address, poolReaches{})
	if err == nil {
		err = c.reroute(reach, `id = ?`, id)
	}
	if err != nil {
		return err
	}
	return c.change(`UPDATE lines SET identity = ?, address = ?, options = ? WHERE id = ?`,
		in.Address.Identity(), in.Address.String(), jsonText(in.Options), id)
}

// ensureLines adds the lines that are new, and applies the given options to those that exist. It returns their ids by
// identity.
func (c conn) ensureLines(inputs []LineInput) (map[string]int64, error) {
	wanted, pools := map[string]LineInput{}, poolReaches{}
	var rows [][]any
	for _, in := range inputs {
		identity := in.Address.Identity()
		earlier, seen := wanted[identity]
		wanted[identity] = LineInput{in.Address, in.Options.Over(earlier.Options)}
		if seen {
			continue
		}
		reach, err := c.reachOf(in.Address, pools)
		if err != nil {
			return nil, err
		}
		rows = append(rows, []any{identity, in.Address.String(), reach, jsonText(in.Options)})
	}
	if err := c.insertAll(`INSERT INTO lines (identity, address, node, options)`, rows, `ON CONFLICT DO NOTHING`); err != nil {
		return nil, err
	}
	ids := map[string]int64{}
	for chunk := range slices.Chunk(slices.Sorted(maps.Keys(wanted)), chunkSize) {
		lines, err := c.linesByIdentity(chunk)
		if err != nil {
			return nil, err
		}
		for _, line := range lines {
			in := wanted[line.Address.Identity()]
			in.Options = in.Options.Over(line.Options)
			ids[line.Address.Identity()] = line.ID
			if in.Address.With(in.Options) == line.Address.With(line.Options) {
				continue
			}
			if err := c.updateLine(line.ID, in); err != nil {
				return nil, err
			}
		}
	}
	return ids, nil
}

// linesByIdentity returns those of a chunk of lines that are on record, with their meters uncounted.
func (c conn) linesByIdentity(identities []string) ([]metering.Line, error) {
	if len(identities) == 0 {
		return nil, nil
	}
	return collect(c, withoutCursor(c.scanLine), selectUncountedLines+`
		WHERE l.identity IN `+placeholders(len(identities)), arguments(identities)...)
}

func (c conn) ensureLine(in LineInput) (int64, error) {
	ids, err := c.ensureLines([]LineInput{in})
	return ids[in.Address.Identity()], err
}

// LineNamed returns the id of the line with an id or an address.
func (s Fleet) LineNamed(ctx context.Context, name string) (id int64, err error) {
	query, key := `SELECT id FROM lines WHERE id = ?`, any(nil)
	if key, err = strconv.ParseInt(name, 10, 64); err != nil {
		address, _, err := metering.ParseLine(name)
		if err != nil {
			return 0, metering.Errorf(metering.CodeNotFound, "%w", err)
		}
		query, key = `SELECT id FROM lines WHERE identity = ?`, address.Identity()
	}
	err = s.read(ctx).row(query, key).Scan(&id)
	return id, orNotFound(err, "line", name)
}
