package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"strings"

	"headend/internal/server"
	"headend/internal/service"
)

// Scripts parse firstTokenText and listeningText, so those must not change. So that scripts do not mistake it for
// either, firstUserText is not indented and says neither "token" nor "listening".
const (
	firstTokenText = "No token was configured, so here is an admin token. It is shown only this once:\n\n    %s\n\n"
	listeningText  = "listening on %s://%s\n"
	firstUserText  = `
Sign in to the panel at %s/login
user: %s
password: %s
It is shown only this once. If this output is kept, as in a journal, change it in the panel.
`
)

// printStartup prints where the node listens. On a first start it also creates and prints a token and a password.
func printStartup(
	ctx context.Context, term console, svc *service.Service, config server.Config, scheme string, address net.Addr,
) error {
	// The text is written even after an error, so that a secret that was stored is always shown. It goes in one write,
	// so that a script which stops reading at "listening on" does not break the pipe.
	var before, after string
	defer func() { _, _ = io.WriteString(term.out, before+after) }()

	password, err := svc.FirstPassword(ctx)
	if password != "" {
		after = fmt.Sprintf(firstUserText, panelAddress(config.PublicURL, scheme, address), service.FirstUser, password)
		config.Log.Info("made the panel's first user; see standard output", "user", service.FirstUser)
	}
	if err != nil {
		return err
	}
	hasUsers, err := svc.HasUsers(ctx)
	if err != nil {
		return err
	}
	token, err := svc.FirstToken(ctx)
	if err != nil {
		return err
	}
	if token != "" {
		before = fmt.Sprintf(firstTokenText, token)
	}
	if !hasUsers {
		config.Log.Info("the panel has no user; to make one, start once with " + adminPasswordVariable + " set")
	}
	before += fmt.Sprintf(listeningText, scheme, address)
	return nil
}

// panelAddress gives an address of the panel that a browser can open.
func panelAddress(publicURL, scheme string, address net.Addr) string {
	if publicURL != "" {
		return strings.TrimRight(publicURL, "/")
	}
	if tcp, ok := address.(*net.TCPAddr); ok && tcp.IP.IsUnspecified() {
		return fmt.Sprintf("%s://localhost:%d", scheme, tcp.Port)
	}
	return scheme + "://" + address.String()
}
