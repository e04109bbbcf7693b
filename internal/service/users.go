package service

import (
	"cmp"
	"context"
	"strings"
	"time"
	"unicode/utf8"

	"headend/internal/limit"
	"headend/internal/metering"
	"headend/internal/password"
)

const (
	// LoginLength is how long a login lasts: a working day.
	LoginLength = 12 * time.Hour
	// ShortestPassword is the fewest characters that the panel lets a user choose.
	ShortestPassword = 10
	longestPassword  = 200
	// mostSigningIn keeps the queue for hashing passwords to a few seconds.
	mostSigningIn = 64
)

// Actor is who is calling.
func (c Caller) Actor() metering.Actor { return c.actor }

// SeedAdmin gives the user "admin" that password, if one is given.
func (s *Service) SeedAdmin(ctx context.Context, adminPassword string) error {
	if adminPassword == "" {
		return nil
	}
	admin, err := s.Store.Accounts.User(ctx, environmentActor)
	if err != nil && metering.CodeOf(err) != metering.CodeNotFound {
		return err
	}
	if admin.PasswordHash == "" || !password.Matches(adminPassword, admin.PasswordHash) {
		admin.PasswordHash = password.Hash(adminPassword)
	}
	admin.Name, admin.Role = environmentActor, metering.Admin
	return s.Store.Accounts.SaveUser(ctx, admin)
}

// SignIn checks a password, and gives the secret of a new login. Address is where the attempt came from.
func (s *Service) SignIn(ctx context.Context, name, given, address string) (secret string, err error) {
	if err := s.verifyPassword(ctx, name, given, address); err != nil {
		return "", err
	}
	secret = NewSecret()
	return secret, s.Store.Accounts.AddLogin(ctx, hashToken(secret), name, s.Now().Add(LoginLength))
}

func (s *Service) verifyPassword(ctx context.Context, name, given, address string) error {
	if metering.CheckID(name) != nil {
		name = "?"
	}
	if s.signingIn.Add(1) > mostSigningIn {
		s.signingIn.Add(-1)
		return metering.Errorf(metering.CodeTooMany, "too many sign-ins are waiting to be checked; try again in a moment")
	}
	defer s.signingIn.Add(-1)
	user, err := s.Store.Accounts.User(ctx, name)
	if err != nil && metering.CodeOf(err) != metering.CodeNotFound {
		return err
	}
	// A name that is no user's is not logged, since it may be a password typed in the wrong box.
	logged := cmp.Or(user.Name, "(unknown)")
	// The limiter keeps the name, which must not keep the whole form.
	name, network := strings.Clone(name), limit.Network(address)
	if !s.signIns.Try(name, network, s.Now()) {
		s.Refusals.signIns.Warn("user", logged, "address", address, "reason", "too many failed attempts")
		return metering.Errorf(metering.CodeTooMany, "too many failed attempts; try again in %.0f minutes",
			password.Window.Minutes())
	}
	if !password.Matches(given, user.PasswordHash) {
		s.Refusals.signIns.Warn("user", logged, "address", address, "reason", "wrong name or password")
		return metering.Errorf(metering.CodeUnauthorized, "the name or the password is wrong")
	}
	s.signIns.Succeeded(name, network)
	return nil
}

// SignOut ends a login.
func (s *Service) SignOut(ctx context.Context, secret string) error {
	return s.Store.Accounts.DeleteLogin(ctx, hashToken(secret))
}

// Resume gives the service to the holder of a login.
func (s *Service) Resume(ctx context.Context, secret string) (Caller, error) {
	user, err := s.Store.Accounts.UserByLogin(ctx, hashToken(secret))
	if metering.CodeOf(err) == metering.CodeNotFound {
		err = cmp.Or(s.AdmitAnonymous(ctx), metering.Errorf(metering.CodeUnauthorized, "the login has ended; sign in again"))
	}
	if err != nil {
		return Caller{}, err
	}
	return s.admit(ctx, "user", metering.Actor{Name: user.Name, Role: user.Role})
}

// Users lists the users.
func (c Caller) Users(ctx context.Context, paging metering.Paging) (metering.Page[metering.User], error) {
	if err := c.requireRole(metering.Admin, "listing users"); err != nil {
		return metering.Page[metering.User]{}, err
	}
	return paged(ctx, paging, c.store.Accounts.Users)
}

// SaveUser adds a user or changes one. An empty password keeps the present one.
func (c Caller) SaveUser(ctx context.Context, name string, role metering.Role, newPassword string) (err error) {
	defer c.logEdit(ctx, &err, "saved", "user", name, string(role))
	if err := cmp.Or(c.requireRole(metering.Admin, "saving a user"), invalidField("name", metering.CheckID(name))); err != nil {
		return err
	}
	user, err := c.store.Accounts.User(ctx, name)
	switch unfit := checkPassword(newPassword); {
	case err != nil && metering.CodeOf(err) != metering.CodeNotFound:
		return err
	case !role.Includes(metering.Viewer):
		return metering.Invalid("role", "use viewer, operator or admin")
	case name == c.actor.Name && role != metering.Admin:
		return metering.Invalid("role", "have another admin take your role away")
	case newPassword == "" && err == nil:
	case unfit != nil:
		return unfit
	default:
		user.PasswordHash = password.Hash(newPassword)
	}
	user.Name, user.Role = name, role
	return c.store.Accounts.SaveUser(ctx, user)
}

// ChangePassword changes the caller's own, and ends their logins. A wrong present one counts as a failed sign-in.
func (c Caller) ChangePassword(ctx context.Context, present, newPassword, address string) (err error) {
	defer c.logEdit(ctx, &err, "saved", "user", c.actor.Name, "password")
	if err := checkPassword(newPassword); err != nil {
		return err
	}
	if err := c.service.verifyPassword(ctx, c.actor.Name, present, address); metering.CodeOf(err) == metering.CodeUnauthorized {
		return metering.Invalid("present", "this is not your password")
	} else if err != nil {
		return err
	}
	return c.store.Accounts.SetPassword(ctx, c.actor.Name, password.Hash(newPassword))
}

func checkPassword(text string) error {
	if length := utf8.RuneCountInString(text); length < ShortestPassword || length > longestPassword {
		return metering.Invalid("password", "use from %d to %d characters", ShortestPassword, longestPassword)
	}
	return nil
}

// DeleteUser removes a user, who is signed out at once.
func (c Caller) DeleteUser(ctx context.Context, name string) (err error) {
	defer c.logEdit(ctx, &err, "deleted", "user", name)
	if err := c.requireRole(metering.Admin, "deleting a user"); err != nil {
		return err
	}
	if name == c.actor.Name {
		return metering.Errorf(metering.CodeConflict, "have another admin delete you")
	}
	return c.store.Accounts.DeleteUser(ctx, name)
}
