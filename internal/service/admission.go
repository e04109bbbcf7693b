package service

import (
	"cmp"
	"context"
	"log/slog"

	"headend/internal/limit"
	"headend/internal/metering"
)

// anonymousShare is how many times slower than a token an address may ask with none.
const anonymousShare = 10

// Refusals are the logs of those who were not let in. The zero value logs nothing.
type Refusals struct{ tokens, signIns, rates *limit.Log }

// NewRefusals makes the logs.
func NewRefusals(log *slog.Logger) Refusals {
	return Refusals{
		tokens:  limit.NewLog(log, "a token was refused"),
		signIns: limit.NewLog(log, "a sign-in failed"),
		rates:   limit.NewLog(log, "a client is over its rate"),
	}
}

// Flush says how many entries have been left out.
func (r Refusals) Flush() {
	r.tokens.Flush()
	r.signIns.Flush()
	r.rates.Flush()
}

// admit gives the service to an actor who has just shown a token or a login, which kind says.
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

// AdmitAnonymous counts a request that has no token or login against its address. Those that
// have one are not counted there, so a stranger behind the same proxy cannot shut them out.
func (s *Service) AdmitAnonymous(ctx context.Context) error {
	return s.checkRate("address "+limit.Network(limit.Address(ctx)), max(1, cmp.Or(s.Limits.MaxRate, DefaultMaxRate)/anonymousShare))
}

func (s *Service) checkRate(client string, perSecond int) error {
	if s.rates.Allow(client, perSecond) {
		return nil
	}
	s.Refusals.rates.Warn("client", client)
	return metering.Errorf(metering.CodeTooMany, "more than %d requests a second have come from %s, which is the limit; slow down, or raise --max-rate", perSecond, client)
}

// NoToken gives the error for a request that needs a token and has none. Advice says how to send one.
func (s *Service) NoToken(ctx context.Context, advice error) error {
	return s.refuseToken(ctx, "none was sent", advice)
}

func (s *Service) refuseToken(ctx context.Context, reason string, refusal error) error {
	s.Refusals.tokens.Warn("address", limit.Address(ctx), "reason", reason)
	return cmp.Or(s.AdmitAnonymous(ctx), refusal)
}
