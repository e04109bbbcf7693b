package store

import (
	"context"
	"encoding/hex"
	"errors"

	"headend/internal/metering"
)

// A PIN that a modem's SIM has not accepted is a setting, whose value is the pool that sent it.
const pinTryPrefix = "pin tried "

var errPINTried = errors.New("the PIN has been tried")

// pinTryName is keyed, since a plain hash of a PIN gives it away. It takes the
// first hash key alone, which no rotation changes.
func (s *core) pinTryName(modem, pin string) string {
	return pinTryPrefix + hex.EncodeToString(s.secrets.StableHash([]byte(pinTryPrefix+modem+" "+pin)))
}

// BeginPINTry notes that a PIN is about to go to a modem, or reports false if that is noted already.
func (s Fleet) BeginPINTry(ctx context.Context, try metering.PINTry) (bool, error) {
	err := s.write(ctx, func(c conn) error {
		for _, modem := range try.Modems {
			added, err := c.count(`INSERT INTO settings (name, value) VALUES (?, ?) ON CONFLICT DO NOTHING`, s.pinTryName(modem, try.PIN), try.Pool)
			if err != nil {
				return err
			}
			if added == 0 {
				return errPINTried
			}
		}
		return nil
	})
	if errors.Is(err, errPINTried) {
		return false, nil
	}
	return err == nil, err
}

// ForgetPINTry lets a PIN that was accepted be sent again.
func (s Fleet) ForgetPINTry(ctx context.Context, try metering.PINTry) error {
	return s.write(ctx, func(c conn) error {
		for _, modem := range try.Modems {
			if err := c.exec(`DELETE FROM settings WHERE name = ?`, s.pinTryName(modem, try.PIN)); err != nil {
				return err
			}
		}
		return nil
	})
}

// ForgetPINTries lets every PIN that a pool has sent be tried once more.
func (s Fleet) ForgetPINTries(ctx context.Context, pool string) error {
	return s.write(ctx, func(c conn) error {
		return c.exec(`DELETE FROM settings WHERE name LIKE '`+pinTryPrefix+`%' AND value = ?`, pool)
	})
}
