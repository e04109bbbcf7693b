package store

import (
	"context"
	"database/sql"
	"errors"

	"headend/internal/metering"
)

const selectTokens = `SELECT name, role, created_at, created_by, revoked_at FROM tokens`

func scanToken(row scanner) (t metering.Token, at position, err error) {
	err = row.Scan(&t.Name, &t.Role, instant{&t.CreatedAt}, &t.CreatedBy, instant{&t.RevokedAt})
	return t, position{ID: t.Name}, err
}

// AddToken stores a token by its secret's hash. A name is never used twice,
// so that the history says who asked.
func (s Accounts) AddToken(ctx context.Context, token metering.Token, hash []byte) error {
	err := s.write(ctx, func(c conn) error {
		return c.change(`INSERT INTO tokens (name, role, hash, created_at, created_by) VALUES (?, ?, ?, ?, ?)
			ON CONFLICT DO NOTHING`,
			token.Name, token.Role, hash, millis(token.CreatedAt), token.CreatedBy)
	})
	if errors.Is(err, sql.ErrNoRows) {
		return metering.Errorf(metering.CodeConflict, "a token named %q exists, or once did; choose another name",
			token.Name)
	}
	return err
}

// TokenByHash returns the token with that hash, unless it is revoked.
func (s Accounts) TokenByHash(ctx context.Context, hash []byte) (metering.Token, error) {
	token, _, err := scanToken(s.read(ctx).row(selectTokens+` WHERE hash = ? AND revoked_at = 0`, hash))
	return token, orNotFound(err, "token", metering.MaskedKey)
}

// Tokens lists the tokens by name.
func (s Accounts) Tokens(ctx context.Context, paging metering.Paging) (metering.Page[metering.Token], error) {
	return listing[metering.Token]{query: selectTokens, order: byID("name"), scan: scanToken}.page(s.read(ctx), paging)
}

// RevokeToken ends a token's use.
func (s Accounts) RevokeToken(ctx context.Context, name string) error {
	return s.write(ctx, func(c conn) error {
		err := c.change(`UPDATE tokens SET revoked_at = CASE WHEN revoked_at = 0 THEN ? ELSE revoked_at END
			WHERE name = ?`, millis(s.now()), name)
		return orNotFound(err, "token", name)
	})
}

// SealTicket encrypts data that a client will send back later, such as an import preview. Any node can open it.
func (s Accounts) SealTicket(purpose string, data []byte) []byte {
	return s.secrets.Seal(ticketLabel(purpose), data)
}

// OpenTicket decrypts what SealTicket returned for the same purpose. It fails on anything else, and after the secret
// key is rotated.
func (s Accounts) OpenTicket(purpose string, sealed []byte) ([]byte, error) {
	return s.secrets.Unseal(ticketLabel(purpose), sealed)
}

// ticketLabel differs from the label of every stored value, so that a ticket cannot be passed off as one.
func ticketLabel(purpose string) string { return "entrusted " + purpose }
