package sqldb

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// headStart is how long a host, or an address of one, has to answer before the next is tried beside it.
const headStart = time.Second

// splitHosts returns a configuration for each host of the URL, in order. The driver lists a host twice if it may be
// tried with and without TLS.
func splitHosts(config *pgx.ConnConfig) (hosts []*pgx.ConnConfig) {
	for _, candidate := range slices.Concat([]*pgconn.FallbackConfig{{Host: config.Host, Port: config.Port, TLSConfig: config.TLSConfig}}, config.Fallbacks) {
		if i := len(hosts) - 1; i >= 0 && hosts[i].Host == candidate.Host && hosts[i].Port == candidate.Port {
			hosts[i].Fallbacks = append(hosts[i].Fallbacks, candidate)
			continue
		}
		host := config.Copy()
		// Only a server that takes writes is of use, whatever target_session_attrs says.
		host.Host, host.Port, host.TLSConfig, host.Fallbacks, host.ValidateConnect = candidate.Host, candidate.Port,
			candidate.TLSConfig, nil, nil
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
	// A primary and its standbys have one cluster, and each promotion starts a higher timeline.
	cluster, timeline string
}

func (p *primary) close() {
	ctx, cancel := context.WithTimeout(context.Background(), headStart)
	defer cancel()
	_ = p.conn.Close(ctx)
}

// askTimeline fills in the cluster and the timeline. They stay empty if the server refuses to say, as a hosted one may.
func (p *primary) askTimeline(ctx context.Context) error {
	var err error
	p.cluster, p.timeline, err = askPair(ctx, p.conn,
		`SELECT system_identifier, left(pg_walfile_name(pg_current_wal_lsn()), 8) FROM pg_control_system()`)
	if p.conn.IsClosed() {
		return err
	}
	return nil
}

// find returns the first host that takes writes, or one that was promoted after it. An old primary that has come back
// also takes writes, but they would be lost with it.
func (w *serverWatch) find(ctx context.Context, try func(context.Context, int) (*primary, error)) (*primary, error) {
	found, err := firstPrimary(ctx, len(w.hosts), try)
	if err != nil || len(w.hosts) == 1 {
		return found, err
	}
	ctx, cancel := context.WithTimeout(ctx, headStart)
	defer cancel()
	others := make([]*primary, len(w.hosts))
	var asking sync.WaitGroup
	for i := range others {
		asking.Go(func() { others[i], _ = w.tryHost(ctx, i) })
	}
	asking.Wait()
	for _, other := range others {
		if other == nil {
			continue
		}
		if other.cluster == found.cluster && other.timeline > found.timeline {
			found, other = other, found
		}
		other.close()
	}
	return found, nil
}

// awaitHost tries a host until it takes writes, or ctx ends.
func (w *serverWatch) awaitHost(ctx context.Context, i int) (*primary, error) {
	for {
		found, err := w.tryHost(ctx, i)
		if err == nil || ctx.Err() != nil {
			return found, err
		}
		w.mu.Lock()
		w.failures[i] = err
		w.mu.Unlock()
		select {
		case <-time.After(retryEvery):
		case <-ctx.Done():
			return nil, err
		}
	}
}

// tryHost tries each address of a host's name.
func (w *serverWatch) tryHost(ctx context.Context, i int) (*primary, error) {
	host := w.hosts[i]
	if network, socket := pgconn.NetworkAddress(host.Host, host.Port); network == "unix" {
		return w.connect(ctx, host, socket)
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
		return w.connect(ctx, config, address)
	})
}

// connect connects to one address, and checks that its server is fit for use.
func (w *serverWatch) connect(ctx context.Context, config *pgx.ConnConfig, address string) (_ *primary, err error) {
	ctx, cancel := context.WithTimeout(ctx, config.ConnectTimeout)
	defer cancel()
	p := &primary{config: config, address: address}
	if p.conn, err = pgconn.ConnectConfig(ctx, &config.Config); err != nil {
		return nil, err
	}
	// The pooler's mode is checked first. In the wrong mode, our settings would reach its other clients.
	if p.session, err = askSession(ctx, p.conn); err == nil && p.session.pooled(p.conn) {
		err = checkOwnSessions(ctx, &config.Config, p.conn)
	}
	if err == nil {
		err = w.settings.apply(ctx, p.conn)
	}
	if err == nil {
		p.session, err = askSession(ctx, p.conn)
	}
	if err == nil && !p.session.readOnly && len(w.hosts) > 1 {
		err = p.askTimeline(ctx)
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

// firstPrimary returns the first try to succeed. It starts each try when the one before has failed or used up its head
// start.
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
