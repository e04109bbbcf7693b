package service

import (
	"context"
	"crypto/rand"
	"strings"

	"headend/internal/metering"
	"headend/internal/password"
)

// FirstUser is the user that the first start makes, and that HEADEND_ADMIN_PASSWORD is for.
const FirstUser = environmentActor

// NewPassword makes a password of 100 random bits. It has no underscore, so it cannot be taken for a token.
func NewPassword() string { return strings.ToLower(rand.Text()[:20]) }

// FirstPassword makes the first user of a database that has never been used. It gives the password, or an empty text
// if it made no user. A database that has been used without users gets none, since an upgrade must not add a login
// that nobody asked for. Call it before FirstToken, whose token counts as use.
func (s *Service) FirstPassword(ctx context.Context) (_ string, err error) {
	if unused, err := s.Store.Accounts.Unused(ctx); err != nil || !unused {
		return "", err
	}
	made := NewPassword()
	added, err := s.Store.Accounts.AddUser(ctx,
		metering.User{Name: FirstUser, Role: metering.Admin, PasswordHash: password.Hash(made)})
	if !added {
		// With no error, another node got there first.
		return "", err
	}
	s.asFirstStart().logEdit(ctx, &err, "saved", "user", FirstUser,
		string(metering.Admin))
	return made, err
}

// HasUsers reports whether anyone can sign in to the panel.
func (s *Service) HasUsers(ctx context.Context) (bool, error) {
	users, err := s.Store.Accounts.Users(ctx, metering.Paging{Limit: 1})
	return len(users.Items) > 0, err
}

func (s *Service) asFirstStart() Caller {
	return s.As(metering.Actor{Name: metering.FirstStartActor, Role: metering.Admin})
}
