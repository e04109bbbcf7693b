package web

import (
	"context"

	"headend/internal/metering"
)

type (
	finder[T any] = func(context.Context, string) (T, error)
	lister[T any] = func(context.Context, metering.Paging) (metering.Page[T], error)
)

// unsavedID stands in a path for a thing that is being added. No id can start with an underscore.
const unsavedID = "_new"

// editedID gives the id in the path, or none for a thing that is being added.
func (v *visit) editedID() string {
	if id := v.pathID(); id != unsavedID {
		return id
	}
	return ""
}

// idToSave gives the id in the path, or that of the form if no such thing exists,
// since the service would replace it.
func idToSave[T any](f *formReader, find finder[T]) string {
	if id := f.editedID(); id != "" {
		return id
	}
	id := f.value("id")
	if _, err := find(f.ctx, id); err == nil {
		f.blame("id", f.locale.T("This id is taken. Choose another."))
	} else if metering.CodeOf(err) != metering.CodeNotFound {
		f.err = err
	}
	return id
}

// formFor keeps a form from those whose role could not send it.
func formFor(role metering.Role, next handler) handler {
	return func(v *visit) error {
		if !v.caller.Actor().Role.Includes(role) {
			return metering.Errorf(metering.CodeForbidden, "this page takes the role %s", metering.Phrase(role))
		}
		return next(v)
	}
}
