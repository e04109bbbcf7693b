package web

import (
	"cmp"

	"headend/internal/metering"
)

const (
	// branchesShown is the most groups that a tree shows below its first level.
	branchesShown = 400
	groupsAtOnce  = 5000
)

// groupBranch is a group and those below it. Hidden counts the children that are left for the group's own page.
type groupBranch struct {
	metering.Group
	Children []groupBranch
	Hidden   int
}

// groupTree is one page of the groups below a parent, each with its branches.
type groupTree struct {
	Branches []groupBranch
	Next     string
}

// groupTreeBelow gives one page of the groups below parent. It does not count their meters, which takes a scan for
// each.
func groupTreeBelow(req *pageRequest, parent string) (tree groupTree, err error) {
	// An import can make millions of groups, so only those that could be shown are kept. They come in order of id.
	var top []metering.Group
	children, counts, after := map[string][]metering.Group{}, map[string]int{}, req.value("cursor")
	for paging := (metering.Paging{Limit: groupsAtOnce}); ; {
		found, err := req.caller.Groups(req.ctx, paging)
		if err != nil {
			return tree, err
		}
		for _, group := range found.Items {
			switch above := cmp.Or(group.Parent, metering.AllMeters); {
			case group.ID == metering.AllMeters:
			case above != parent:
				if counts[above]++; counts[above] <= pageSize {
					children[above] = append(children[above], group)
				}
			case group.ID > after && len(top) <= pageSize:
				top = append(top, group)
			}
		}
		if paging.Cursor = found.Next; found.Next == "" {
			break
		}
	}
	if len(top) > pageSize {
		top, tree.Next = top[:pageSize], top[pageSize-1].ID
	}
	room := branchesShown
	var grow func([]metering.Group) []groupBranch
	grow = func(groups []metering.Group) (branches []groupBranch) {
		for _, group := range groups {
			below := children[group.ID]
			shown := min(len(below), pageSize, room)
			room -= shown
			branches = append(branches, groupBranch{Group: group, Children: grow(below[:shown]), Hidden: counts[group.ID] - shown})
		}
		return branches
	}
	tree.Branches = grow(top)
	return tree, nil
}

// countMembers counts the meters of each group in the tree. It is too slow for a large fleet.
func countMembers(req *pageRequest, branches []groupBranch) error {
	for i := range branches {
		counted, err := req.caller.Group(req.ctx, branches[i].ID)
		if err := cmp.Or(err, countMembers(req, branches[i].Children)); err != nil {
			return err
		}
		branches[i].Meters = counted.Meters
	}
	return nil
}

func showGroupTree(req *pageRequest) error {
	tree, err := groupTreeBelow(req, metering.AllMeters)
	if err != nil {
		return err
	}
	large, err := req.fleetIsLarge("")
	if err == nil && !large {
		err = countMembers(req, tree.Branches)
	}
	if err != nil {
		return err
	}
	return req.render("groups", tree)
}
