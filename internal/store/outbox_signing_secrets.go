package store

import (
	"bytes"
	"encoding/json"
	"time"
)

// secretOverlap is how long a replaced secret still signs notifications, so that the receiver has time to change over.
const secretOverlap = 24 * time.Hour

// signingSecrets is what a destination's sealed_secret holds, as JSON. Until the secret is first changed, the column
// holds the bare secret instead.
type signingSecrets struct {
	Current     string    `json:"current"`
	Former      string    `json:"former"`
	FormerUntil time.Time `json:"former_until"`
}

func (s signingSecrets) inForce(now time.Time) []string {
	if now.Before(s.FormerUntil) {
		return []string{s.Current, s.Former}
	}
	return []string{s.Current}
}

func (c conn) unsealSigningSecrets(id string, sealed []byte) (secrets signingSecrets, err error) {
	plain, err := c.secrets.Unseal(secretLabel(id), sealed)
	if err != nil || !bytes.HasPrefix(plain, []byte("{")) {
		return signingSecrets{Current: string(plain)}, err
	}
	err = json.Unmarshal(plain, &secrets)
	return secrets, err
}

func (c conn) changeSigningSecret(id, secret string) error {
	var sealed []byte
	if err := c.row(`SELECT sealed_secret FROM destinations
		WHERE id = ?`+c.forUpdate("destinations"), id).Scan(&sealed); err != nil {
		return err
	}
	stored, err := c.unsealSigningSecrets(id, sealed)
	if err != nil || stored.Current == secret {
		return err
	}
	changed := signingSecrets{Current: secret, Former: stored.Current, FormerUntil: c.now().Add(secretOverlap)}
	return c.exec(`UPDATE destinations SET sealed_secret = ? WHERE id = ?`,
		c.secrets.Seal(secretLabel(id), []byte(jsonText(changed))), id)
}
