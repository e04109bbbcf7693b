package store

import (
	"context"

	"headend/internal/metering"
)

const selectTemplates = `SELECT id, body FROM tariff_templates`

func scanTemplate(row scanner) (template metering.TariffTemplate, at position, err error) {
	err = row.Scan(&at.ID, asJSON(&template))
	return template, at, err
}

// TariffTemplate returns a template that a user saved.
func (s Fleet) TariffTemplate(ctx context.Context, id string) (metering.TariffTemplate, error) {
	template, _, err := scanTemplate(s.read(ctx).row(selectTemplates+` WHERE id = ?`, id))
	return template, orNotFound(err, "tariff template", id)
}

// TariffTemplates lists users' templates and the built-in ones together, by id.
func (s Fleet) TariffTemplates(
	ctx context.Context, builtIn []metering.TariffTemplate, paging metering.Paging,
) (metering.Page[metering.TariffTemplate], error) {
	list := listing[metering.TariffTemplate]{order: byID("id"), scan: scanTemplate}
	all := selectTemplates
	for _, template := range builtIn {
		all += ` UNION ALL SELECT CAST(? AS TEXT), CAST(? AS TEXT)`
		list.where.args = append(list.where.args, template.ID, jsonText(template))
	}
	list.query = `SELECT id, body FROM (` + all + `) AS templates`
	return list.page(s.read(ctx), paging)
}

// SaveTariffTemplate adds or replaces a template.
func (s Fleet) SaveTariffTemplate(ctx context.Context, template metering.TariffTemplate) (created bool, err error) {
	return writeValue(ctx, s.core, func(c conn) (bool, error) {
		found, err := c.exists(`SELECT 1 FROM tariff_templates WHERE id = ?`, template.ID)
		if err != nil {
			return false, err
		}
		return !found, c.exec(`INSERT INTO tariff_templates (id, body) VALUES (?, ?)
			ON CONFLICT (id) DO UPDATE SET body = excluded.body`, template.ID, jsonText(template))
	})
}

// DeleteTariffTemplate removes a template. Commands and schedules have their own copies.
func (s Fleet) DeleteTariffTemplate(ctx context.Context, id string) error {
	return s.write(ctx, func(c conn) error {
		return orNotFound(c.change(`DELETE FROM tariff_templates WHERE id = ?`, id), "tariff template", id)
	})
}
