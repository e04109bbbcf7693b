package web

import "headend/internal/metering"

func listUsers(v *visit) error {
	users, err := v.caller.Users(v.ctx, v.paging())
	if err != nil {
		return err
	}
	return v.render("admin_users", users)
}

func saveUser(v *visit) error {
	failure := v.caller.SaveUser(v.ctx, v.value("name"), metering.Role(v.value("role")), v.r.PostForm.Get("password"))
	if failure == nil {
		return v.redirect("/admin/users", v.locale.T("%s is saved.", v.value("name")))
	}
	users, err := v.caller.Users(v.ctx, v.paging())
	if err != nil {
		return err
	}
	return v.renderFailure("admin_users", users, failure)
}
