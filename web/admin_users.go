package web

import (
	"headend/internal/metering"
)

func listUsers(req *pageRequest) error {
	users, err := req.caller.Users(req.ctx, req.paging())
	if err != nil {
		return err
	}
	return req.render("admin_users", users)
}

func saveUser(req *pageRequest) error {
	failure := req.caller.SaveUser(req.ctx, req.value("name"), metering.Role(req.value("role")), req.r.PostForm.Get("password"))
	if failure == nil {
		return req.redirect("/admin/users", req.locale.T("%s is saved.", req.value("name")))
	}
	users, err := req.caller.Users(req.ctx, req.paging())
	if err != nil {
		return err
	}
	return req.renderFailure("admin_users", users, failure)
}

func listEdits(req *pageRequest) error {
	edits, err := req.caller.Edits(req.ctx, req.value("actor"), req.value("subject"), req.paging())
	if err != nil {
		return err
	}
	return req.render("admin_log", edits)
}
