package service

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"

	"headend/internal/metering"
)

const (
	// environmentActor is who the history names for HEADEND_ADMIN_TOKEN.
	environmentActor = "admin"
	firstTokenName   = "first-admin"
	tokenPrefix      = "he_"
)

// hashToken uses a fast hash, which is enough for a token's 130 random bits.
func hashToken(secret string) []byte {
	hash := sha256.Sum256([]byte(secret))
	return hash[:]
}

// NewSecret makes a token's secret.
func NewSecret() string { return tokenPrefix + rand.Text() }

// Authenticate gives the service to the holder of a token.
func (s *Service) Authenticate(ctx context.Context, secret string) (Caller, error) {
	hash := hashToken(secret)
	if s.AdminToken != "" && subtle.ConstantTimeCompare(hash, hashToken(s.AdminToken)) == 1 {
		return s.admit(ctx, "token", metering.Actor{Name: environmentActor, Role: metering.Admin})
	}
	token, err := s.Store.Accounts.TokenByHash(ctx, hash)
	if metering.CodeOf(err) == metering.CodeNotFound {
		err = s.refuseToken(ctx, "unknown or revoked",
			metering.Errorf(metering.CodeUnauthorized, "the token is unknown or revoked; ask an admin for one"))
	}
	if err != nil {
		return Caller{}, err
	}
	return s.admit(ctx, "token", metering.Actor{Name: token.Name, Role: token.Role})
}

// FirstToken makes an admin token if none is configured, and none was ever stored. It gives the secret, or an empty
// text if it made none.
func (s *Service) FirstToken(ctx context.Context) (string, error) {
	tokens, err := s.Store.Accounts.Tokens(ctx, metering.Paging{Limit: 1})
	if err != nil || s.AdminToken != "" || len(tokens.Items) > 0 {
		return "", err
	}
	token, err := s.asFirstStart().AddToken(ctx, firstTokenName, metering.Admin)
	if metering.CodeOf(err) == metering.CodeConflict {
		// Another node got there first.
		return "", nil
	}
	return token.Secret, err
}

// AddToken makes a token. Its secret is given this once.
func (c Caller) AddToken(ctx context.Context, name string, role metering.Role) (_ metering.Token, err error) {
	defer c.logEdit(ctx, &err, "added", "token", name, string(role))
	if err := c.requireRole(metering.Admin, "making a token"); err != nil {
		return metering.Token{}, err
	}
	switch err := invalidField("name", metering.CheckID(name)); {
	case err != nil:
		return metering.Token{}, err
	case name == environmentActor:
		return metering.Token{}, metering.Invalid("name",
			"%q stands for HEADEND_ADMIN_TOKEN in the history; choose another", name)
	case !role.Includes(metering.Viewer):
		return metering.Token{}, metering.Invalid("role", "use viewer, operator or admin")
	}
	token := metering.Token{Name: name, Role: role, CreatedAt: c.now(), CreatedBy: c.actor.Name, Secret: NewSecret()}
	return token, c.store.Accounts.AddToken(ctx, token, hashToken(token.Secret))
}

// Tokens lists the tokens, without their secrets.
func (c Caller) Tokens(ctx context.Context, paging metering.Paging) (metering.Page[metering.Token], error) {
	if err := c.requireRole(metering.Admin, "listing tokens"); err != nil {
		return metering.Page[metering.Token]{}, err
	}
	return paged(ctx, paging, c.store.Accounts.Tokens)
}

// RevokeToken ends a token's use at once.
func (c Caller) RevokeToken(ctx context.Context, name string) (err error) {
	defer c.logEdit(ctx, &err, "revoked", "token", name)
	if err := c.requireRole(metering.Admin, "revoking a token"); err != nil {
		return err
	}
	return c.store.Accounts.RevokeToken(ctx, name)
}
