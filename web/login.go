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

// signedIn lets in a user with a login, or a script with a token.
func signedIn(next handler) handler {
	return func(v *visit) (err error) {
		if token, given := strings.CutPrefix(v.r.Header.Get("Authorization"), "Bearer "); given {
			v.caller, err = v.service.Authenticate(v.ctx, token)
		} else if v.caller, err = v.service.Resume(v.ctx, v.cookie(metering.LoginCookie)); metering.CodeOf(err) == metering.CodeUnauthorized {
			return v.redirect("/login?"+url.Values{"next": {v.here()}}.Encode(), "")
		}
		// The form is read only now, so that a stranger cannot make the node hold one.
		if err == nil {
			err = v.parse(largestForm)
		}
		if err != nil {
			return err
		}
		return next(v)
	}
}

// anonymous lets in anyone, at the rate of one address and with a small form.
func anonymous(next handler) handler {
	return func(v *visit) error {
		err := v.service.AdmitAnonymous(v.ctx)
		if err == nil {
			err = v.parse(largestOpenForm)
		}
		if err != nil {
			return err
		}
		return next(v)
	}
}

func showLogin(v *visit) error { return v.render("login", none{}) }

func signIn(v *visit) error {
	secret, err := v.service.SignIn(v.ctx, v.value("username"), v.r.PostForm.Get("password"), limit.Address(v.ctx))
	if err != nil {
		return v.renderFailure("login", none{}, err)
	}
	v.setCookie(metering.LoginCookie, secret, service.LoginLength)
	return v.redirect(localPath(v.value("next")), "")
}

func signOut(v *visit) error {
	if err := v.service.SignOut(v.ctx, v.cookie(metering.LoginCookie)); err != nil {
		return err
	}
	v.setCookie(metering.LoginCookie, "", 0)
	return v.redirect("/login", "")
}

func savePreferences(v *visit) error {
	if language := v.value("language"); v.locales[language] != nil {
		v.setCookie(languageCookie, language, preferenceLife)
	}
	return v.redirect(localPath(v.value("next")), "")
}
