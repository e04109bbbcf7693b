package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// headStart is how long a host, or an address of one, has to answer before the next is tried beside it.
const headStart = time.Second

// splitHosts gives a configuration for each host of the URL, in order.
// The driver lists a host twice if it may be tried with and without TLS.
func splitHosts(config *pgx.ConnConfig) (hosts []*pgx.ConnConfig) {
	for _, way := range slices.Concat([]*pgconn.FallbackConfig{{Host: config.Host, Port: config.Port, TLSConfig: config.TLSConfig}}, config.Fallbacks) {
		if i := len(hosts) - 1; i >= 0 && hosts[i].Host == way.Host && hosts[i].Port == way.Port {
			hosts[i].Fallbacks = append(hosts[i].Fallbacks, way)
			continue
		}
		host := config.Copy()
		// Only a server that takes writes is of use, whatever target_session_attrs says.
		host.Host, host.Port, host.TLSConfig, host.Fallbacks, host.ValidateConnect = way.Host, way.Port, way.TLSConfig, nil, nil
		hosts = append(hosts, host)
	}
	return hosts
}

// primary is a server that was found to take writes.
type primary struct {
	// config reaches this one address, and no other.
	config  *pgx.ConnConfig
	address string
	conn    *pgconn.PgConn
	session session
}

func (p *primary) close() {
	ctx, cancel := context.WithTimeout(context.Background(), headStart)
	defer cancel()
	_ = p.conn.Close(ctx)
}

// reachHost tries each address of a host's name.
func (s sessionSettings) reachHost(ctx context.Context, host *pgx.ConnConfig) (*primary, error) {
	if network, socket := pgconn.NetworkAddress(host.Host, host.Port); network == "unix" {
		return s.reach(ctx, host, socket)
	}
	lookup, cancel := context.WithTimeout(ctx, host.ConnectTimeout)
	defer cancel()
	addresses, err := host.LookupFunc(lookup, host.Host)
	if err != nil {
		return nil, err
	}
	return firstPrimary(ctx, len(addresses), func(ctx context.Context, i int) (*primary, error) {
		config := host.Copy()
		config.LookupFunc = func(context.Context, string) ([]string, error) { return addresses[i : i+1], nil }
		_, address := pgconn.NetworkAddress(addresses[i], host.Port)
		return s.reach(ctx, config, address)
	})
}

// reach connects to one address, and checks that its server is fit for use.
func (s sessionSettings) reach(ctx context.Context, config *pgx.ConnConfig, address string) (_ *primary, err error) {
	ctx, cancel := context.WithTimeout(ctx, config.ConnectTimeout)
	defer cancel()
	p := &primary{config: config, address: address}
	if p.conn, err = pgconn.ConnectConfig(ctx, &config.Config); err != nil {
		return nil, err
	}
	// The pooler's mode comes first, since in the wrong one our settings would pass to its other clients.
	if p.session, err = askSession(ctx, p.conn); err == nil && p.session.pooled(p.conn) {
		err = checkOwnSessions(ctx, &config.Config, p.conn)
	}
	if err == nil {
		err = s.apply(ctx, p.conn)
	}
	if err == nil {
		p.session, err = askSession(ctx, p.conn)
	}
	if err == nil && p.session.readOnly {
		err = errReadOnly
	} else if pgconn.Timeout(err) {
		err = fmt.Errorf("it took the connection and then did not answer, as does a pooler that is full or has lost its server: %w", err)
	}
	if err != nil {
		p.close()
		return nil, fmt.Errorf("%s: %w", address, err)
	}
	return p, nil
}

// firstPrimary makes the tries in order, but waits for none beyond its head start. It gives the first to succeed.
func firstPrimary(ctx context.Context, tries int, try func(context.Context, int) (*primary, error)) (first *primary, _ error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	type outcome struct {
		found *primary
		err   error
	}
	outcomes := make(chan outcome)
	var failures []error
	for begun, ended := 0, 0; begun < tries && first == nil || ended < begun; {
		var next <-chan time.Time
		if i := begun; i < tries && first == nil {
			go func() {
				found, err := try(ctx, i)
				outcomes <- outcome{found, err}
			}()
			begun, next = begun+1, time.After(headStart)
		}
		select {
		case <-next:
		case o := <-outcomes:
			switch ended++; {
			case o.err != nil:
				failures = append(failures, o.err)
			case first == nil:
				first = o.found
				cancel()
			default:
				o.found.close()
			}
		}
	}
	if first == nil {
		return nil, errors.Join(failures...)
	}
	return first, nil
}
