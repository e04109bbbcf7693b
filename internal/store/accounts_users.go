package store

import (
	"context"
	"time"

	"headend/internal/metering"
)

const selectUsers = `SELECT name, role, password, created_at FROM users`

func scanUser(row scanner) (u metering.User, at position, err error) {
	err = row.Scan(&u.Name, &u.Role, &u.PasswordHash, instant{&u.CreatedAt})
	return u, position{ID: u.Name}, err
}

// User returns one user.
func (s Accounts) User(ctx context.Context, name string) (metering.User, error) {
	user, _, err := scanUser(s.read(ctx).row(selectUsers+` WHERE name = ?`, name))
	return user, orNotFound(err, "user", name)
}

// Users lists the users by name.
func (s Accounts) Users(ctx context.Context, paging metering.Paging) (metering.Page[metering.User], error) {
	return listing[metering.User]{query: selectUsers, order: byID("name"), scan: scanUser}.page(s.read(ctx), paging)
}

// Unused reports whether the database has no user, token or meter, and no edit on record.
func (s Accounts) Unused(ctx context.Context) (bool, error) {
	used, err := s.read(ctx).exists(`SELECT 1 WHERE EXISTS (SELECT 1 FROM users) OR EXISTS (SELECT 1 FROM tokens)
		OR EXISTS (SELECT 1 FROM meters) OR EXISTS (SELECT 1 FROM edits)`)
	return !used, err
}

// AddUser adds a user, unless there is one of that name.
func (s Accounts) AddUser(ctx context.Context, user metering.User) (added bool, err error) {
	err = s.write(ctx, func(c conn) error {
		rows, err := c.count(`INSERT INTO users (name, role, password, created_at) VALUES (?, ?, ?, ?)
			ON CONFLICT DO NOTHING`,
			user.Name, user.Role, user.PasswordHash, millis(s.now()))
		added = rows > 0
		return err
	})
	return added && err == nil, err
}

// SaveUser adds or replaces a user. A new password ends the user's logins.
func (s Accounts) SaveUser(ctx context.Context, user metering.User) error {
	return s.write(ctx, func(c conn) error {
		err := c.exec(`DELETE FROM logins WHERE user_name IN (SELECT name FROM users WHERE name = ? AND password <> ?)`,
			user.Name, user.PasswordHash)
		if err != nil {
			return err
		}
		return c.exec(`INSERT INTO users (name, role, password, created_at) VALUES (?, ?, ?, ?)
			ON CONFLICT (name) DO UPDATE SET role = excluded.role, password = excluded.password`,
			user.Name, user.Role, user.PasswordHash, millis(s.now()))
	})
}

// SetPassword replaces a user's hash, and ends their logins.
func (s Accounts) SetPassword(ctx context.Context, name, hash string) error {
	return s.write(ctx, func(c conn) error {
		if err := c.exec(`DELETE FROM logins WHERE user_name = ?`, name); err != nil {
			return err
		}
		return orNotFound(c.change(`UPDATE users SET password = ? WHERE name = ?`, hash, name), "user", name)
	})
}

// DeleteUser removes a user, with their logins.
func (s Accounts) DeleteUser(ctx context.Context, name string) error {
	return s.write(ctx, func(c conn) error {
		return orNotFound(c.change(`DELETE FROM users WHERE name = ?`, name), "user", name)
	})
}

// AddLogin stores a login by its secret's hash, and drops those that have expired.
func (s Accounts) AddLogin(ctx context.Context, hash []byte, user string, expires time.Time) error {
	return s.write(ctx, func(c conn) error {
		if err := c.exec(`DELETE FROM logins WHERE expires_at <= ?`, millis(s.now())); err != nil {
			return err
		}
		return c.exec(`INSERT INTO logins (hash, user_name, expires_at) VALUES (?, ?, ?)`, hash, user, millis(expires))
	})
}

// UserByLogin returns the user whose login has that hash, unless it has expired.
func (s Accounts) UserByLogin(ctx context.Context, hash []byte) (metering.User, error) {
	user, _, err := scanUser(s.read(ctx).row(selectUsers+` JOIN logins ON user_name = name
		WHERE hash = ? AND expires_at > ?`, hash, millis(s.now())))
	return user, orNotFound(err, "login", metering.MaskedKey)
}

// DeleteLogin ends a login.
func (s Accounts) DeleteLogin(ctx context.Context, hash []byte) error {
	return s.write(ctx, func(c conn) error { return c.exec(`DELETE FROM logins WHERE hash = ?`, hash) })
}
