package web

import (
	"net/url"
	"strings"
	"time"

	"headend/internal/limit"
	"headend/internal/metering"
	"headend/internal/service"
)

const preferenceLife = 365 * 24 * time.Hour

// signedIn serves a page only to a user with a login, or a script with a token.
func signedIn(next handler) handler {
	return func(req *pageRequest) (err error) {
		if token, given := strings.CutPrefix(req.r.Header.Get("Authorization"), "Bearer "); given {
			req.caller, err = req.service.Authenticate(req.ctx, token)
		} else if req.caller, err = req.service.Resume(req.ctx, req.cookie(metering.LoginCookie)); metering.CodeOf(err) == metering.CodeUnauthorized {
			return req.redirect("/login?"+url.Values{"next": {req.here()}}.Encode(), "")
		}
		// The form is read after authentication, so that an anonymous client cannot make the node hold a large one.
		if err == nil {
			err = req.parse(largestForm)
		}
		if err != nil {
			return err
		}
		return next(req)
	}
}

// anonymous serves a page to anyone. It limits the rate of each address, and the size of the form.
func anonymous(next handler) handler {
	return func(req *pageRequest) error {
		err := req.service.AdmitAnonymous(req.ctx)
		if err == nil {
			err = req.parse(largestAnonymousForm)
		}
		if err != nil {
			return err
		}
		return next(req)
	}
}

func showLogin(req *pageRequest) error { return req.render("login", noData{}) }

func signIn(req *pageRequest) error {
	secret, err := req.service.SignIn(req.ctx, req.value("username"), req.r.PostForm.Get("password"), limit.Address(req.ctx))
	if err != nil {
		return req.renderFailure("login", noData{}, err)
	}
	req.setCookie(metering.LoginCookie, secret, service.LoginLength)
	return req.redirect(localPath(req.value("next")), "")
}

func signOut(req *pageRequest) error {
	if err := req.service.SignOut(req.ctx, req.cookie(metering.LoginCookie)); err != nil {
		return err
	}
	req.setCookie(metering.LoginCookie, "", 0)
	return req.redirect("/login", "")
}

func savePreferences(req *pageRequest) error {
	if language := req.value("language"); req.locales[language] != nil {
		req.setCookie(languageCookie, language, preferenceLife)
	}
	return req.redirect(localPath(req.value("next")), "")
}

func showAccount(req *pageRequest) error { return req.render("account", noData{}) }

func changePassword(req *pageRequest) error {
	form := req.r.PostForm
	err := metering.Invalid("again", "%s", req.locale.T("The two new passwords differ."))
	if form.Get("again") == form.Get("password") {
		err = req.caller.ChangePassword(req.ctx, form.Get("present"), form.Get("password"), limit.Address(req.ctx))
	}
	if err != nil {
		return req.renderFailure("account", noData{}, err)
	}
	return req.redirect("/login", req.locale.T("The password is changed. Sign in with it."))
}
