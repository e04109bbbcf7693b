// Package front is the HTTP server. It keeps slow and anonymous clients from using up its connections and memory.
package front

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"log"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"time"

	"headend/internal/limit"
	"headend/internal/metering"
)

// The defaults of Config's limits.
const (
	DefaultMaxConnections = 20_000
	DefaultStallTimeout   = 30 * time.Second
)

const (
	largestHeaders = 64 << 10
	shutdownGrace  = 10 * time.Second
)

// Config says how to serve. A limit that is zero takes its default.
type Config struct {
	// Certificate, if set, makes it serve HTTPS.
	Certificate    *Certificate
	MaxConnections int
	// StallTimeout is how long a client may stall in sending a body or reading a reply. It has a third of that for its
	// headers, and may be idle for four times as long.
	StallTimeout time.Duration
}

// Server answers HTTP/1.1. HTTP/2 is off, so that a connection is one request at a time.
type Server struct {
	config      Config
	log         *slog.Logger
	connections *connections
}

// New makes a server.
func New(config Config, log *slog.Logger) *Server {
	config.StallTimeout = cmp.Or(config.StallTimeout, DefaultStallTimeout)
	most := cmp.Or(config.MaxConnections, DefaultMaxConnections)
	// Calls and the database need descriptors too.
	if half := openFileLimit() / 2; half < most {
		most = half
		if config.MaxConnections != 0 {
			log.Warn("the limit on open files allows fewer connections than were asked for", "connections", most)
		}
	}
	return &Server{config: config, log: log, connections: newConnections(most, log)}
}

// Connections counts the open connections.
func (s *Server) Connections() int { return s.connections.count() }

// Serve answers until ctx ends. Requests that are under way then have a moment to finish.
func (s *Server) Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	listener = &limitedListener{
		Listener: listener, connections: s.connections,
		stallTimeout: s.config.StallTimeout, plain: s.config.Certificate == nil,
	}
	if s.config.Certificate != nil {
		listener = tls.NewListener(listener, &tls.Config{
			MinVersion: tls.VersionTLS12, NextProtos: []string{"http/1.1"},
			GetCertificate: func(hello *tls.ClientHelloInfo) (*tls.Certificate, error) {
				s.connections.chargeHandshake(clientOf(hello.Conn))
				return s.config.Certificate.current(s.log), nil
			},
		})
	}
	requests, abandon := context.WithCancel(context.WithoutCancel(ctx))
	defer abandon()
	handshakes := limit.NewLog(s.log, "a TLS handshake failed")
	defer handshakes.Flush()
	defer s.connections.drops.Flush()
	server := &http.Server{
		Handler: serveClients(limit.NewMemory(), handler), ReadHeaderTimeout: s.config.StallTimeout / 3,
		IdleTimeout: 4 * s.config.StallTimeout, MaxHeaderBytes: largestHeaders,
		ErrorLog: log.New(serverLog{s.log, handshakes}, "", 0),
		ConnState: func(conn net.Conn, state http.ConnState) {
			if state == http.StateIdle {
				s.connections.endRequest(clientOf(conn))
			}
		},
		BaseContext: func(net.Listener) context.Context { return requests },
		ConnContext: func(ctx context.Context, conn net.Conn) context.Context {
			return context.WithValue(ctx, clientKey{}, clientOf(conn))
		},
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return errors.Join(err, server.Close())
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(requests, shutdownGrace)
	defer cancel()
	_ = server.Shutdown(grace)
	return server.Close()
}

// serverLog receives net/http's error log. Anyone can fail a TLS handshake, so only some of those failures are logged.
type serverLog struct {
	log        *slog.Logger
	handshakes *limit.Log
}

func (l serverLog) Write(entry []byte) (int, error) {
	text := strings.TrimSpace(string(entry))
	if detail, failed := strings.CutPrefix(text, "http: TLS handshake error from "); failed {
		l.handshakes.Warn("error", metering.Abridge(detail))
	} else {
		l.log.Warn(text)
	}
	return len(entry), nil
}
