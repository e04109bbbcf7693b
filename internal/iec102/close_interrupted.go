package iec102

import (
	"context"

	"headend/internal/metering"
)

var _ metering.InterruptedCloser = (*session)(nil)

// CloseInterrupted restarts the link first: with a frame unanswered, the meter could take
// the close for a repeat of that frame.
func (s *session) CloseInterrupted(ctx context.Context) error {
	if err := s.link.Restart(ctx); err != nil {
		return err
	}
	return s.Close(ctx)
}
