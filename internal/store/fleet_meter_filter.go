package store

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"headend/internal/metering"
)

// withSubtree starts a query with the table "subtree": a group and all those below it. It takes the group's id.
func (c conn) withSubtree() string {
	children := `meter_groups g JOIN subtree ON g.parent = subtree.id`
	if c.postgres {
		// OFFSET 0 makes PostgreSQL use the index. With a plain join, it may scan every group at each level.
		children = `subtree, LATERAL (SELECT id FROM meter_groups WHERE parent = subtree.id OFFSET 0) g`
	}
	return `WITH RECURSIVE subtree (id) AS (SELECT id FROM meter_groups WHERE id = ? UNION SELECT g.id
		FROM ` + children + `) `
}

var likeEscaper = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

// searchable drops case, accents and spaces, so that a search finds text
// however it was typed.
func searchable(text string) string {
	return strings.Map(func(r rune) rune {
		if r == ' ' || unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(text))
}

// meterCondition returns the condition on "meters m" for a query.
func (c conn) meterCondition(query metering.MeterQuery) (where, error) {
	return c.meterConditionWith(query, filtersAtOnce)
}

// meterConditionWith puts a group's filters in the condition if there are at most mostFilters. With more, it runs them
// now, and lists their meters in the condition.
func (c conn) meterConditionWith(query metering.MeterQuery, mostFilters int) (where, error) {
	w := c.filterCondition(query.MeterFilter)
	w.add(inService(!query.Removed))
	if query.Group == "" || query.Group == metering.AllMeters {
		return w, nil
	}
	groups, err := collect(c, withoutCursor(scanGroup), c.withSubtree()+selectGroups+`
		WHERE id IN (SELECT id FROM subtree)`, query.Group)
	if err != nil {
		return w, err
	}
	if len(groups) == 0 {
		return w, metering.Errorf(metering.CodeNotFound, "there is no group %q", query.Group)
	}
	member, err := c.membership(query.Group)
	if err != nil {
		return w, err
	}
	var filters []metering.MeterFilter
	for _, group := range groups {
		if group.Filter != nil {
			filters = append(filters, *group.Filter)
		}
	}
	if len(filters) == 0 {
		w.add(member, query.Group)
		return w, nil
	}
	matching, args, err := c.matchAny(filters, mostFilters, query.Removed)
	w.add(member+" OR "+matching, append([]any{query.Group}, args...)...)
	return w, err
}

// filtersAtOnce keeps a statement within SQLite's limits, of 1,000 on an expression's depth and 32,766 on parameters.
const filtersAtOnce = 500

// anyFilter returns the condition that a meter matches one of the filters.
func (c conn) anyFilter(filters []metering.MeterFilter) (condition string, args []any) {
	conditions := make([]string, len(filters))
	for i, filter := range filters {
		w := c.filterCondition(filter)
		conditions[i], args = "("+w.String()+")", append(args, w.args...)
	}
	return strings.Join(conditions, " OR "), args
}

// matchAny is anyFilter for any number of filters. With more than mostFilters,
// it finds their meters now, and names those in one parameter.
func (c conn) matchAny(filters []metering.MeterFilter, mostFilters int, removed bool) (condition string, args []any, err error) {
	if len(filters) <= mostFilters {
		condition, args = c.anyFilter(filters)
		return condition, args, nil
	}
	found := map[string]bool{}
	for chunk := range slices.Chunk(filters, filtersAtOnce) {
		matching, args := c.anyFilter(chunk)
		err := c.each(func(row scanner) error {
			id, err := scanValue[string](row)
			found[id] = true
			return err
		}, `SELECT m.id FROM meters m WHERE `+inService(!removed)+` AND (`+matching+`)`, args...)
		if err != nil {
			return "", nil, err
		}
	}
	listed := `SELECT value FROM json_each(?)`
	if c.postgres {
		listed = `SELECT json_array_elements_text(CAST(? AS json))`
	}
	return `m.id IN (` + listed + `)`, []any{jsonText(slices.AppendSeq([]string{}, maps.Keys(found)))}, nil
}

func inService(wanted bool) string {
	if wanted {
		return "m.removed_at = 0"
	}
	return "m.removed_at > 0"
}

const largeGroup = 5000

// membership returns the condition that a meter is in a group's subtree. It takes the group's id. For a small group it
// lists the members. For a large one it tests each meter in turn, which fills a page sooner.
func (c conn) membership(group string) (string, error) {
	ofSubtree := `group_id IN (` + c.withSubtree() + `SELECT id FROM subtree)`
	listed := `m.id IN (SELECT meter_id FROM memberships WHERE ` + ofSubtree + `)`
	if c.postgres {
		return listed, nil
	}
	size, err := scanValue[int](c.row(`SELECT COUNT(*)
		FROM (SELECT 1 FROM memberships WHERE `+ofSubtree+` LIMIT ?) AS counted`, group, largeGroup))
	if size < largeGroup {
		return listed, err
	}
	// The plus keeps SQLite from looking each of the groups up.
	return `EXISTS (SELECT 1 FROM memberships WHERE meter_id = m.id AND +` + ofSubtree + `)`, err
}

func (c conn) filterCondition(f metering.MeterFilter) (w where) {
	if f.Search != "" {
		pattern := "%" + likeEscaper.Replace(searchable(f.Search)) + "%"
		w.add(`m.search LIKE ? ESCAPE '\' OR LOWER(m.serial) LIKE ? ESCAPE '\'`, pattern, pattern)
	}
	w.match("m.model", f.Model)
	w.match("m.firmware", f.Firmware)
	if id, err := strconv.ParseInt(f.Line, 10, 64); err == nil {
		w.add("m.line_id = ?", id)
	} else if f.Line != "" {
		address, _, _ := metering.ParseLine(f.Line)
		w.add("m.line_id = (SELECT id FROM lines WHERE identity = ?)", address.Identity())
	}
	switch f.Fault {
	case metering.AnyFault:
		w.add("m.fault_code <> ''")
	case metering.NoFault:
		w.add("m.fault_code = ''")
	default:
		w.match("m.fault_code", f.Fault)
	}
	if f.ContactWithin != 0 {
		w.add("m.last_contact >= ?", millis(c.now().Add(-time.Duration(f.ContactWithin))))
	}
	if f.NoContactFor != 0 {
		w.add("m.last_contact < ?", millis(c.now().Add(-time.Duration(f.NoContactFor))))
	}
	if f.CompleteBefore != 0 {
		w.add("m.last_complete_day < ?", int64(f.CompleteBefore))
	}
	if f.MinDriftSeconds != 0 {
		w.add("ABS(m.drift_ms) >= ?", wholeMillis(f.MinDriftSeconds))
	}
	return w
}
