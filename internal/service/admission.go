package service

import (
	"cmp"
	"context"
	"log/slog"

	"headend/internal/limit"
	"headend/internal/metering"
)

// anonymousShare divides the rate limit of a token, to give that of an address without one.
const anonymousShare = 10

// RefusalLogs record the clients that were turned away. The zero value logs nothing.
type RefusalLogs struct{ tokens, signIns, rates *limit.Log }

// NewRefusals makes the logs.
func NewRefusals(log *slog.Logger) RefusalLogs {
	return RefusalLogs{
		tokens:  limit.NewLog(log, "a token was refused"),
		signIns: limit.NewLog(log, "a sign-in failed"),
		rates:   limit.NewLog(log, "a client is over its rate"),
	}
}

// Flush says how many entries have been left out.
func (r RefusalLogs) Flush() {
	r.tokens.Flush()
	r.signIns.Flush()
	r.rates.Flush()
}

// admit counts a request against its actor's rate, and gives the Caller. Kind is "token" or "user".
func (s *Service) admit(ctx context.Context, kind string, actor metering.Actor) (Caller, error) {
	err := s.checkRate(kind+" "+actor.Name, cmp.Or(s.Limits.MaxRate, DefaultMaxRate))
	if err == nil {
		err = limit.Identify(ctx)
	}
	if err != nil {
		return Caller{}, err
	}
	return s.As(actor), nil
}

// AdmitAnonymous counts a request with no token or login against its address. Other requests are not counted by
// address, so a stranger behind the same proxy cannot shut them out.
func (s *Service) AdmitAnonymous(ctx context.Context) error {
	return s.checkRate("address "+limit.Network(limit.Address(ctx)),
		max(1, cmp.Or(s.Limits.MaxRate, DefaultMaxRate)/anonymousShare))
}

func (s *Service) checkRate(client string, perSecond int) error {
	if s.rates.Allow(client, perSecond) {
		return nil
	}
	s.Refusals.rates.Warn("client", client)
	return metering.Errorf(metering.CodeTooMany,
		"more than %d requests a second have come from %s, which is the limit; slow down, or raise --max-rate", perSecond, client)
}

// NoToken gives the error for a request that needs a token and has none. Advice says how to send one.
func (s *Service) NoToken(ctx context.Context, advice error) error {
	return s.refuseToken(ctx, "none was sent", advice)
}

func (s *Service) refuseToken(ctx context.Context, reason string, refusal error) error {
	s.Refusals.tokens.Warn("address", limit.Address(ctx), "reason", reason)
	return cmp.Or(s.AdmitAnonymous(ctx), refusal)
}
