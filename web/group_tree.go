package web

import (
	"cmp"

	"headend/internal/metering"
)

const (
	// branchesShown is how many groups a tree opens, beyond its first level.
	branchesShown = 400
	groupsAtOnce  = 5000
)

// groupBranch is a group and those below it. Hidden counts the children that its own page has.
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

// groupTreeBelow counts no meters, which would take a scan for each group.
func groupTreeBelow(v *visit, parent string) (tree groupTree, err error) {
	// An import can make millions of groups, so only those that could be shown are kept. They come in order of id.
	var top []metering.Group
	children, counts, after := map[string][]metering.Group{}, map[string]int{}, v.value("cursor")
	for paging := (metering.Paging{Limit: groupsAtOnce}); ; {
		found, err := v.caller.Groups(v.ctx, paging)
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

// countMembers is for a small fleet.
func countMembers(v *visit, branches []groupBranch) error {
	for i := range branches {
		counted, err := v.caller.Group(v.ctx, branches[i].ID)
		if err := cmp.Or(err, countMembers(v, branches[i].Children)); err != nil {
			return err
		}
		branches[i].Meters = counted.Meters
	}
	return nil
}

func showGroupTree(v *visit) error {
	tree, err := groupTreeBelow(v, metering.AllMeters)
	if err != nil {
		return err
	}
	large, err := v.fleetIsLarge("")
	if err == nil && !large {
		err = countMembers(v, tree.Branches)
	}
	if err != nil {
		return err
	}
	return v.render("groups", tree)
}
