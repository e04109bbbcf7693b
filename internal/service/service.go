// Package service is what a user can do. Validation and permission happen
// here, once, for every front end.
package service

import (
	"context"
	"sync/atomic"
	"time"

	"headend/internal/limit"
	"headend/internal/line"
	"headend/internal/metering"
	"headend/internal/password"
	"headend/internal/store"
)

// Page sizes, for lists other than intervals.
const (
	defaultPage = 100
	largestPage = 10_000
)

// These are the memory that a reply takes for each item, as values and then as JSON or XML.
const (
	itemMemory     = 8 << 10
	intervalMemory = 2 << 10
)

// Service holds what every caller shares. Its own methods need no token or login.
type Service struct {
	Store   *store.Store
	Drivers metering.Drivers
	// ExportDirectory, if set, is where export schedules may write.
	ExportDirectory string
	// Dialer has the rule for addresses, and knows what the modems are doing.
	Dialer *line.Dialer
	// AllowUnconfirmedWrites lets settings be programmed whose layout no specification gives.
	AllowUnconfirmedWrites bool
	// AdminToken, if set, is accepted with the admin role.
	AdminToken string
	Limits     Limits
	Refusals   RefusalLogs
	// CheckQueues, if set, gives an error if the job queues are not running.
	CheckQueues func(context.Context) error
	// Stopping, once closed, ends every wait for a command.
	Stopping <-chan struct{}
	Now      func() time.Time

	signIns      password.Limiter
	signingIn    atomic.Int32
	rates        limit.Rates
	importing    limit.Lock
	waits        waits
	queueCount   queueCount
	fleetMetrics cached[metering.FleetMetrics]
}

// Caller is the service as one authenticated actor uses it. Its methods check the actor's role.
type Caller struct {
	service *Service
	store   *store.Store
	actor   metering.Actor
}

// As gives the service to an actor who has been authenticated.
func (s *Service) As(actor metering.Actor) Caller {
	return Caller{service: s, store: s.Store, actor: actor}
}

// requireRole refuses a caller whose role is lower. Reading what is stored needs no check, since every role may do
// that.
func (c Caller) requireRole(role metering.Role, format string, args ...any) error {
	if !c.actor.Role.Includes(role) {
		return metering.Errorf(metering.CodeForbidden, "%s takes the %s role, and %q has the %s role",
			metering.Messagef(format, args...), metering.Phrase(role), c.actor.Name, metering.Phrase(c.actor.Role))
	}
	return nil
}

// now has the store's precision of a millisecond, so that a time reads back as it was saved.
func (c Caller) now() time.Time { return c.service.Now().UTC().Truncate(time.Millisecond) }

func checkPaging(paging metering.Paging, usual, largest int) (metering.Paging, error) {
	if paging.Limit == 0 {
		paging.Limit = usual
	}
	if paging.Limit < 1 || paging.Limit > largest {
		return paging, metering.Invalid("limit", "ask for 1 to %d items, and follow next for more", largest)
	}
	return paging, nil
}

// paged runs a list once its paging has been checked.
func paged[T any](
	ctx context.Context, paging metering.Paging, list func(context.Context, metering.Paging) (metering.Page[T], error),
) (metering.Page[T], error) {
	paging, err := checkPaging(paging, defaultPage, largestPage)
	if err == nil {
		err = limit.ReserveReply(ctx, int64(paging.Limit)*itemMemory)
	}
	if err != nil {
		return metering.Page[T]{}, err
	}
	return list(ctx, paging)
}

// invalidField reports a check's failure as bad input in the named field. It gives nil for nil.
func invalidField(name string, err error) error {
	if err != nil {
		return metering.Invalid(name, "%v", err)
	}
	return nil
}

// rangeOf resolves a filter's range, whose ends are open when left out.
func rangeOf(span metering.Span, zone *time.Location) (metering.Range, error) {
	always := metering.Range{From: time.Date(1971, 1, 1, 0, 0, 0, 0, time.UTC), To: time.Date(2200, 1, 1, 0, 0, 0, 0, time.UTC)}
	r, err := span.In(zone, always)
	return r.Intersect(always).In(zone), err
}
