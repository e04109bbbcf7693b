package web

import (
	"slices"

	"headend/internal/metering"
)

// mostListed is the longest list to choose from. With more, the id is typed.
const mostListed = 500

// idList is the ids that a field can take, or nil when there are too many to list.
type idList []option

// For makes the input a choice among the ids. If emptyLabel is not empty, it labels a choice of no id.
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

func idListOf[T any](req *pageRequest, list lister[T], optionOf func(T) option) (idList, error) {
	found, err := list(req.ctx, metering.Paging{Limit: mostListed})
	if err != nil || found.Next != "" {
		return nil, err
	}
	ids := idList{}
	for _, item := range found.Items {
		ids = append(ids, optionOf(item))
	}
	return ids, nil
}

func (req *pageRequest) groupIDs() (idList, error) {
	return idListOf(req, req.caller.Groups, func(g metering.Group) option { return option{g.ID, g.ID} })
}

func (req *pageRequest) templateIDs() (idList, error) {
	return idListOf(req, req.caller.TariffTemplates, func(t metering.TariffTemplate) option {
		return option{t.ID, req.locale.Tariff(t.ID)}
	})
}
