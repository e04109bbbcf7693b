package web

import (
	"headend/internal/limit"
	"headend/internal/metering"
)

func showAccount(v *visit) error { return v.render("account", none{}) }

func changePassword(v *visit) error {
	form := v.r.PostForm
	err := metering.Invalid("again", "%s", v.locale.T("The two new passwords differ."))
	if form.Get("again") == form.Get("password") {
		err = v.caller.ChangePassword(v.ctx, form.Get("present"), form.Get("password"), limit.Address(v.ctx))
	}
	if err != nil {
		return v.renderFailure("account", none{}, err)
	}
	return v.redirect("/login", v.locale.T("The password is changed. Sign in with it."))
}
