package service

import (
	"bytes"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"headend/internal/metering"
)

// logEdit adds a change to the audit log, unless it failed. Methods that change something defer it.
func (c Caller) logEdit(ctx context.Context, failure *error, action, thing, subject string, detail ...string) {
	if *failure != nil {
		return
	}
	edit := metering.Edit{
		At: c.now(), Actor: c.actor.Name, Action: action, Thing: thing, Subject: subject, Detail: strings.Join(detail, ", "),
	}
	if err := c.store.Accounts.AddEdit(context.WithoutCancel(ctx), edit); err != nil {
		*failure = metering.Problemf("the change was made, but not logged: %w", err)
	}
}

// fieldsSetIn lists the fields that an input sets, with their values. Keys marshal masked.
func fieldsSetIn[T any](input T) (fields []string) {
	var values map[string]json.RawMessage
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(input)
	_ = json.Unmarshal(text.Bytes(), &values)
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if value := string(values[name]); name != "id" && value != "null" {
			fields = append(fields, name+" "+value)
		}
	}
	return fields
}

// Edits lists who changed what, newest first.
func (c Caller) Edits(ctx context.Context, actor, subject string, paging metering.Paging) (metering.Page[metering.Edit], error) {
	if err := c.requireRole(metering.Admin, "seeing the log of changes"); err != nil {
		return metering.Page[metering.Edit]{}, err
	}
	return paged(ctx, paging, func(ctx context.Context, paging metering.Paging) (metering.Page[metering.Edit], error) {
		return c.store.Accounts.Edits(ctx, actor, subject, paging)
	})
}
