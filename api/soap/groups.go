package soap

import (
	"headend/api/soap/schema"
	"headend/internal/metering"
)

var groupTypes = []schema.Declaration{
	schema.Record[metering.Group]("Group", "Holds the meters that name it, those that match its filter, and those of the groups below it.", `
		id
		name
		parent
		filter
		meters  How many members it has, when one group is asked for.`),
	pageOf[metering.Group]("group"),
	savedAs[metering.Group]("group"),
}

type ofGroup struct {
	GroupID string `doc:"The group all always exists, and holds every meter."`
}

type groupInput struct {
	GroupID string
	Name    string                `xsd:"?"`
	Parent  string                `xsd:"?"`
	Filter  *metering.MeterFilter `doc:"Meters that match are members too."`
}

var groupOperations = []operation{
	define("GetGroup", "Gives a group, with its meters counted.", func(c call, in ofGroup) (metering.Group, error) {
		return c.Group(c.ctx, in.GroupID)
	}),
	define("ListGroups", "Lists the groups.", func(c call, in paging) (metering.Page[metering.Group], error) {
		return c.Groups(c.ctx, in.page())
	}),
	define("SaveGroup", "Adds or replaces a group (admin).", func(c call, in groupInput) (saved[metering.Group], error) {
		return save(c.SaveGroup(c.ctx, metering.Group{ID: in.GroupID, Name: in.Name, Parent: in.Parent, Filter: in.Filter}))
	}),
	define("DeleteGroup", "Removes a group (admin). Its meters stay.", func(c call, in ofGroup) (nothing, error) {
		return nothing{}, c.DeleteGroup(c.ctx, in.GroupID)
	}),
}
