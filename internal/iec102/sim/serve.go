package sim

import (
	"context"
	"io"
	"net"
	"sync"
	"time"
)

// Serve takes calls until ctx ends, which gives nil, or the listener fails. It
// closes the listener, and returns once every call has ended.
func (l *Line) Serve(ctx context.Context, listener net.Listener) error {
	var calls sync.WaitGroup
	defer calls.Wait()
	serving, stop := context.WithCancel(ctx)
	defer stop()
	defer listener.Close()
	context.AfterFunc(serving, func() { _ = listener.Close() })
	for {
		conn, err := listener.Accept()
		if err != nil {
			return unlessEnded(ctx, err)
		}
		calls.Go(func() { _ = l.ServeConn(serving, conn) }) // A caller's failure is the caller's to see.
	}
}

// ServeConn serves one connection until either side hangs up or ctx ends,
// which give nil, or until reading it fails. It closes conn.
func (l *Line) ServeConn(ctx context.Context, conn io.ReadWriteCloser) error {
	if l.options.Modem == nil {
		return l.serveCall(ctx, conn)
	}
	var calls sync.WaitGroup
	defer calls.Wait()
	modem := *l.options.Modem
	dial := modem.Dial
	modem.Dial = func(ctx context.Context, number string) (io.ReadWriteCloser, error) {
		if dial != nil {
			if far, err := dial(ctx, number); far != nil || err != nil {
				return far, err
			}
		}
		near, far := net.Pipe()
		calls.Go(func() { _ = l.serveCall(ctx, far) })
		return near, nil
	}
	return modem.Serve(ctx, conn)
}

func unlessEnded(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return nil
	}
	return err
}

// hangUpGrace is how long a hang-up may take to reach us. Without it, a master
// that hangs up and redials at once would count as two callers.
const hangUpGrace = 250 * time.Millisecond

// admit counts a new call and gives its number, or 0 if it is turned away. A call that is admitted must end with
// endCall.
func (l *Line) admit(ctx context.Context) (number int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	// A caller who makes two more exchanges has plainly not hung up.
	alive := l.stats.Exchanges + 2
	// The wait is counted in turns, so that a stall of this process does not use it up.
	for turns := hangUpGrace / time.Millisecond; turns > 0 && l.stats.Callers > 0 && l.stats.Exchanges < alive &&
		ctx.Err() == nil; turns-- {
		l.mu.Unlock()
		time.Sleep(time.Millisecond)
		l.mu.Lock()
	}
	l.stats.Calls++
	l.stats.MostCallers = max(l.stats.MostCallers, l.stats.Callers+1)
	if l.options.OneCaller && l.stats.Callers > 0 {
		return 0
	}
	l.stats.Callers++
	return l.stats.Calls
}

func (l *Line) endCall() { l.count(func(s *Stats) { s.Callers-- }) }
