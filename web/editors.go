package web

import (
	"context"

	"headend/internal/metering"
)

type (
	finder[T any] = func(context.Context, string) (T, error)
	lister[T any] = func(context.Context, metering.Paging) (metering.Page[T], error)
)

// unsavedID is the id in the path of a record that is being added. No real id can start with an underscore.
const unsavedID = "_new"

// editedID gives the id in the path, or "" for a record that is being added.
func (req *pageRequest) editedID() string {
	if id := req.pathID(); id != unsavedID {
		return id
	}
	return ""
}

// idToSave gives the id under which to save a form. For a new record it refuses an id that is taken, since the service
// would replace the other record.
func idToSave[T any](f *formReader, find finder[T]) string {
	if id := f.editedID(); id != "" {
		return id
	}
	id := f.value("id")
	if _, err := find(f.ctx, id); err == nil {
		f.reject("id", f.locale.T("This id is taken. Choose another."))
	} else if metering.CodeOf(err) != metering.CodeNotFound {
		f.err = err
	}
	return id
}

// requireRole refuses a page to users who lack the role, so that nobody fills in a form that they cannot send.
func requireRole(role metering.Role, next handler) handler {
	return func(req *pageRequest) error {
		if !req.caller.Actor().Role.Includes(role) {
			return metering.Errorf(metering.CodeForbidden, "this page takes the role %s", metering.Phrase(role))
		}
		return next(req)
	}
}
