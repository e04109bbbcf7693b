package store

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"

	"headend/internal/metering"
)

// A line's reach says which nodes can call it, and so decides the queues of its wake-ups. It is stored in lines.node.
// It is empty if any node can, and a node's name for a serial port. For a pool whose modems are all on named nodes, it
// is modemsOf followed by those names.
const modemsOf = "modems of "

func poolReach(pool metering.ModemPool) string {
	var nodes []string
	for _, modem := range pool.Modems {
		address, _, err := metering.ParseLine(modem)
		if err != nil || address.Node == "" {
			return ""
		}
		nodes = append(nodes, address.Node)
	}
	slices.Sort(nodes)
	return modemsOf + strings.Join(slices.Compact(nodes), " ")
}

// ModemReaches returns the reaches of modem pools that name this node.
func (s Fleet) ModemReaches(ctx context.Context, node string) (reaches []string, err error) {
	pools, err := collect(s.read(ctx), withoutCursor(s.scanPool), selectPools)
	for _, pool := range pools {
		if reach := poolReach(pool); slices.Contains(strings.Fields(strings.TrimPrefix(reach, modemsOf)), node) {
			reaches = append(reaches, reach)
		}
	}
	return reaches, err
}

// poolReaches remembers, within a transaction, the pools that have been looked up.
type poolReaches map[string]string

func (c conn) reachOf(address metering.LineAddress, known poolReaches) (string, error) {
	if address.Kind != metering.LineModem {
		return address.Node, nil
	}
	if reach, found := known[address.Pool]; found {
		return reach, nil
	}
	pool, _, err := c.scanPool(c.row(selectPools+` WHERE id = ?`+c.forUpdate("modem_pools"), address.Pool))
	if errors.Is(err, sql.ErrNoRows) {
		known[address.Pool] = ""
		return "", nil
	}
	known[address.Pool] = poolReach(pool)
	return known[address.Pool], err
}

// reroute sets the reach of the lines that match. It makes their wake-ups afresh, since one in the queue of a node that
// is gone would wait for ever.
func (c conn) reroute(reach, condition string, args ...any) error {
	moved, err := collect(c, scanValue[int64], `SELECT id FROM lines WHERE node <> ? AND `+condition+` ORDER BY id`,
		append([]any{reach}, args...)...)
	if err != nil {
		return err
	}
	for lines := range slices.Chunk(moved, chunkSize) {
		if err := c.lockLines(lines); err != nil {
			return err
		}
		in, ids := placeholders(len(lines)), arguments(lines)
		if err := c.exec(`UPDATE lines SET node = ? WHERE id IN `+in, append([]any{reach}, ids...)...); err != nil {
			return err
		}
		if err := c.exec(`DELETE FROM river_job WHERE state = 'available'
			AND id IN (SELECT job_id FROM wakeups WHERE line_id IN `+in+`)`, ids...); err != nil {
			return err
		}
		if err := c.exec(`UPDATE wakeups SET job_id = NULL WHERE line_id IN `+in, ids...); err != nil {
			return err
		}
	}
	return nil
}
