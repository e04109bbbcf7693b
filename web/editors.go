package web

import (
	"context"
	"slices"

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
			return metering.Errorf(metering.CodeForbidden, "this page takes the role %s", role)
		}
		return next(v)
	}
}

// mostListed is the longest list to choose from. With more, the id is typed.
const mostListed = 500

// idList is the ids that a field can take, or nil when there are too many to list.
type idList []option

// For makes a field a choice among them. An empty label leaves out the empty choice.
func (l idList) For(input field, emptyLabel string) field {
	if l == nil {
		return input
	}
	if emptyLabel != "" {
		input = input.Choose("", emptyLabel)
	}
	if input.Value != "" && !slices.ContainsFunc(l, func(o option) bool { return o.Value == input.Value }) {
		input = input.Choose(input.Value, input.Value)
	}
	return input.Among(l)
}

func idListOf[T any](v *visit, list lister[T], optionOf func(T) option) (idList, error) {
	found, err := list(v.ctx, metering.Paging{Limit: mostListed})
	if err != nil || found.Next != "" {
		return nil, err
	}
	ids := idList{}
	for _, item := range found.Items {
		ids = append(ids, optionOf(item))
	}
	return ids, nil
}

func (v *visit) groupIDs() (idList, error) {
	return idListOf(v, v.caller.Groups, func(g metering.Group) option { return option{g.ID, g.ID} })
}

func (v *visit) templateIDs() (idList, error) {
	return idListOf(v, v.caller.TariffTemplates, func(t metering.TariffTemplate) option { return option{t.ID, t.ID} })
}

// renderChecked shows a page, with the error if there is one.
func (v *visit) renderChecked(name string, data any, err error) error {
	if err != nil {
		return v.renderFailure(name, data, err)
	}
	return v.render(name, data)
}
