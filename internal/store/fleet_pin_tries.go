package store

import (
	"context"
	"encoding/hex"
	"errors"

	"headend/internal/metering"
)

// A PIN that a SIM has not accepted must not be sent again, or the SIM locks. Each such try is a row in settings, whose
// value is the pool that sent it.
const pinTryPrefix = "pin tried "

var errPINTried = errors.New("the PIN has been tried")

// pinTryName names the setting. The hash is keyed, since a plain hash of a PIN would give it away.
func (s *core) pinTryName(modem, pin string) string {
	return pinTryPrefix + hex.EncodeToString(s.secrets.StableHash([]byte(pinTryPrefix+modem+" "+pin)))
}

// BeginPINTry records that a PIN is about to be sent to a modem. It returns false if it has been sent before.
func (s Fleet) BeginPINTry(ctx context.Context, try metering.PINTry) (bool, error) {
	err := s.write(ctx, func(c conn) error {
		for _, modem := range try.Modems {
			added, err := c.count(`INSERT INTO settings (name, value) VALUES (?, ?) ON CONFLICT DO NOTHING`,
				s.pinTryName(modem, try.PIN), try.Pool)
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
