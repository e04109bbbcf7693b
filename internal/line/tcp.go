package line

import (
	"context"
	"errors"
	"net"
	"syscall"
	"time"

	"headend/internal/metering"
)

func (d *Dialer) dialTCP(ctx context.Context, l metering.Line) (metering.Conn, error) {
	dialer := net.Dialer{
		Timeout: time.Duration(l.Settings.ConnectTimeout),
		Control: func(_, address string, _ syscall.RawConn) error { return d.Rule.checkResolved(address) },
	}
	conn, err := dialer.DialContext(ctx, "tcp", l.Address.HostPort())
	if err == nil {
		return conn, nil
	}
	if cause := contextErr(ctx); cause != nil {
		return nil, stopped(cause, "before the connection was accepted")
	}
	return nil, explainTCP(err, l)
}

func explainTCP(err error, l metering.Line) error {
	if forbidden, ok := errors.AsType[*metering.Error](err); ok {
		return metering.Problemf("%s leads to an address that is not allowed: %w", l.Address.Host, forbidden)
	}
	if lookup, ok := errors.AsType[*net.DNSError](err); ok {
		if lookup.IsNotFound {
			return metering.Problemf("unknown host %s; check its spelling and its DNS record", l.Address.Host)
		}
		return metering.Problemf("could not look up %s (%s); check this machine's DNS", l.Address.Host, errors.New(lookup.Err))
	}
	if failure, ok := errors.AsType[net.Error](err); ok && failure.Timeout() {
		return metering.Problemf("timed out after %s; check the address, the gateway's power and coverage, and any firewall on the way", l.Settings.ConnectTimeout)
	}
	switch {
	case errors.Is(err, syscall.ECONNREFUSED):
		return metering.Problemf("the connection was refused; check the port, and that no other program is connected to it")
	case errors.Is(err, syscall.EHOSTUNREACH), errors.Is(err, syscall.ENETUNREACH):
		return metering.Problemf("the host is unreachable; check the address, the gateway's power, and this machine's routes or VPN")
	case errors.Is(err, syscall.EMFILE):
		return metering.Problemf("this process has too many open files; raise its limit, or allow fewer simultaneous calls")
	}
	return err
}
