package limit

import (
	"maps"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// burstSeconds is how many seconds' worth of requests a client that has been quiet may send at once.
const burstSeconds = 20

// Rates limits the rate of each client's requests. The zero value is ready.
type Rates struct {
	mu      sync.Mutex
	clients map[string]*rate.Limiter
	swept   time.Time
}

// Allow counts a request, and reports whether its client is within perSecond requests a second.
func (r *Rates) Allow(client string, perSecond int) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := time.Now()
	if now.Sub(r.swept) >= time.Second {
		// A client that has its whole burst again is the same as a new one.
		maps.DeleteFunc(r.clients, func(_ string, l *rate.Limiter) bool { return l.TokensAt(now) >= float64(l.Burst()) })
		r.swept = now
	}
	if r.clients == nil {
		r.clients = map[string]*rate.Limiter{}
	}
	if r.clients[client] == nil {
		r.clients[client] = rate.NewLimiter(rate.Limit(perSecond), perSecond*burstSeconds)
	}
	return r.clients[client].AllowN(now, 1)
}

// Network gives what counts as one client for an address: in IPv6, whoever has one address has its whole /64.
func Network(address string) string {
	const ipv6Subnet = 64
	if ip, err := netip.ParseAddr(address); err == nil && ip.Unmap().Is6() {
		return netip.PrefixFrom(ip.WithZone(""), ipv6Subnet).Masked().String()
	}
	return address
}
