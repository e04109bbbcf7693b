package dispatch

import "headend/internal/metering"

// Observer is told what a dispatcher does, from many goroutines. It must not block.
type Observer interface {
	// CallBegan comes before the dial, and is followed by one CallEnded.
	CallBegan()
	CallEnded(call metering.Call)
	// Retrying says that an attempt failed, and that its command was queued again.
	Retrying(command metering.Command, cause metering.Code)
}

type noObserver struct{}

func (noObserver) CallBegan()                               {}
func (noObserver) CallEnded(metering.Call)                  {}
func (noObserver) Retrying(metering.Command, metering.Code) {}
