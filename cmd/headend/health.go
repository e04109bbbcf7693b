package main

import (
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"
)

const (
	healthTimeout = 4 * time.Second
	longestReason = 1000
)

// healthCommand names its flags as the server does, so that the same environment serves both.
type healthCommand struct {
	Listen  string `default:"127.0.0.1:8102" placeholder:"ADDR" help:"The server's --listen (default: ${default})."`
	TLSCert string `name:"tls-cert" placeholder:"FILE" help:"The server's --tls-cert. If it is set, HTTPS is used."`
}

func (c *healthCommand) Run(ctx context.Context, term console) error {
	host, port, err := net.SplitHostPort(c.Listen)
	if err != nil {
		return fmt.Errorf("--listen: %w", err)
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	scheme := "http://"
	if c.TLSCert != "" {
		scheme = "https://"
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, scheme+net.JoinHostPort(host, port)+"/readyz", nil)
	if err != nil {
		return err
	}
	// The certificate is for the public name, not this address, and nothing secret is sent.
	transport := &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}, DisableKeepAlives: true}
	reply, err := (&http.Client{Transport: transport, Timeout: healthTimeout}).Do(request)
	if err != nil {
		return fmt.Errorf("not ready: %w", err)
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		reason, _ := io.ReadAll(io.LimitReader(reply.Body, longestReason))
		return fmt.Errorf("not ready: %s: %s", reply.Status, strings.TrimSpace(string(reason)))
	}
	_, err = fmt.Fprintln(term.out, "ready")
	return err
}
