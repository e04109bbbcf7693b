package maintenance

import (
	"crypto/sha256"
	"database/sql"
	"database/sql/driver"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"headend/internal/store/sqldb"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

type table struct {
	name    string
	columns []string
}

func (t table) selectAll() string {
	return `SELECT "` + strings.Join(t.columns, `", "`) + `" FROM ` + t.name
}

func (m move) copyTable(t table) (rows int64, err error) {
	cells, err := m.cellsFor(t)
	if err != nil {
		return 0, err
	}
	sent, readBack := &rowReader{cells: cells}, &rowReader{cells: cells}
	err = sent.read(m.from, t, func() error {
		return m.session.Raw(func(raw any) error {
			_, err := raw.(*stdlib.Conn).Conn().CopyFrom(m.to.Context(), pgx.Identifier{t.name}, t.columns,
				pgx.CopyFromFunc(sent.next))
			return err
		})
	})
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.Where != "" {
		return 0, fmt.Errorf("%w, at %s", err, refusal.Where)
	} else if err != nil {
		return 0, err
	}
	err = readBack.read(m.to, t, func() error {
		for {
			if row, err := readBack.next(); row == nil {
				return err
			}
		}
	})
	if err != nil {
		return 0, err
	}
	if sent.digest != readBack.digest {
		return 0, fmt.Errorf("the %d rows read back are not the %d that were sent", readBack.digest.rows, sent.digest.rows)
	}
	return sent.digest.rows, m.to.Exec(`ANALYZE ` + t.name)
}

// cellsFor returns a variable to scan each column into. It goes by the column's type in PostgreSQL, since a SQLite
// column can hold any type.
func (m move) cellsFor(t table) (cells []any, err error) {
	for _, name := range t.columns {
		var kind string
		err := m.to.Row(`SELECT data_type FROM information_schema.columns
			WHERE table_schema = current_schema() AND table_name = ? AND column_name = ?`,
			t.name, name).Scan(&kind)
		if err != nil {
			return nil, fmt.Errorf("column %s: %w", name, err)
		}
		switch kind {
		case "bigint", "integer", "smallint":
			cells = append(cells, new(sql.Null[int64]))
		case "double precision":
			cells = append(cells, new(sql.Null[float64]))
		case "boolean":
			cells = append(cells, new(sql.Null[bool]))
		case "bytea":
			cells = append(cells, new(sql.Null[[]byte]))
		default:
			cells = append(cells, new(sql.Null[string]))
		}
	}
	return cells, nil
}

// rowReader reads a table from either engine, and keeps a digest of it.
type rowReader struct {
	cells   []any
	rows    *sql.Rows
	encoded []byte
	digest  digest
}

// digest is a sum of the rows' hashes, and so does not depend on their order.
type digest struct {
	rows int64
	sum  uint64
}

func (r *rowReader) read(c sqldb.Conn, t table, consume func() error) error {
	rows, err := c.Rows(t.selectAll())
	if err != nil {
		return err
	}
	defer rows.Close()
	r.rows = rows
	if err := consume(); err != nil {
		return err
	}
	return rows.Err()
}

// next returns nil after the last row.
func (r *rowReader) next() (row []any, err error) {
	if !r.rows.Next() {
		return nil, r.rows.Err()
	}
	if err := r.rows.Scan(r.cells...); err != nil {
		return nil, err
	}
	row, r.encoded = make([]any, len(r.cells)), r.encoded[:0]
	for i, cell := range r.cells {
		if row[i], err = cell.(driver.Valuer).Value(); err != nil {
			return nil, err
		}
		switch value := row[i].(type) {
		case []byte:
			r.encoded = append(fmt.Appendf(r.encoded, "%d:", len(value)), value...)
		case string:
			r.encoded = fmt.Appendf(r.encoded, "%d:%s", len(value), value)
		default:
			r.encoded = fmt.Appendf(r.encoded, "%v,", value)
		}
	}
	hash := sha256.Sum256(r.encoded)
	r.digest.rows++
	r.digest.sum += binary.BigEndian.Uint64(hash[:])
	return row, nil
}
