package front

import (
	"bytes"
	"crypto/tls"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"
)

// rereadEvery is how soon a renewed certificate is noticed.
const rereadEvery = time.Second

// Certificate is a pair of PEM files, which may be replaced while they are in use.
type Certificate struct {
	certFile, keyFile string

	mu        sync.Mutex
	pair      *tls.Certificate
	text      []byte
	readAt    time.Time
	lastError string
}

// LoadCertificate reads a certificate, with any intermediates after it, and its key.
func LoadCertificate(certFile, keyFile string) (*Certificate, error) {
	c := &Certificate{certFile: certFile, keyFile: keyFile}
	_, err := c.read()
	return c, err
}

func (c *Certificate) read() (changed bool, err error) {
	c.readAt = time.Now()
	cert, err := os.ReadFile(c.certFile)
	if err != nil {
		return false, err
	}
	key, err := os.ReadFile(c.keyFile)
	if err != nil || c.pair != nil && bytes.Equal(cert, c.text) {
		return false, err
	}
	pair, err := tls.X509KeyPair(cert, key)
	if err != nil {
		return false, fmt.Errorf("%s and %s are not a certificate and its key, in PEM: %w", c.certFile, c.keyFile, err)
	}
	c.pair, c.text = &pair, cert
	return true, nil
}

// current gives the certificate, and reloads it if its files have changed. While the files are bad, as they are
// halfway through a renewal, it keeps the old one.
func (c *Certificate) current(log *slog.Logger) *tls.Certificate {
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Since(c.readAt) < rereadEvery {
		return c.pair
	}
	switch changed, err := c.read(); {
	case err == nil:
		if c.lastError = ""; changed {
			log.Info("took a new certificate", "expires", c.pair.Leaf.NotAfter)
		}
	case err.Error() != c.lastError:
		c.lastError = err.Error()
		log.Warn("cannot take the new certificate, so the old one stays in use", "error", err)
	}
	return c.pair
}

// Expires gives the time at which the certificate in use expires.
func (c *Certificate) Expires() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.pair.Leaf.NotAfter
}
