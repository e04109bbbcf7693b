package store

// WatchCommand signals when a command stops running, or ends.
func (s Queue) WatchCommand(id string) (raised <-chan struct{}, stop func()) {
	return s.signals.watch(id)
}

// OnInterrupted calls tell if this process may have cancelled, expired or requeued the command since it was claimed.
// Tell must not block.
func (s Queue) OnInterrupted(work *Work, tell func()) (stop func()) {
	stop = s.signals.on(work.Command.ID, tell)
	if s.signals.interruptions.Load() != work.interruptions {
		tell()
	}
	return stop
}

// WatchLine signals when a line gets work.
func (s Queue) WatchLine(id int64) (raised <-chan struct{}, stop func()) {
	return s.signals.watch(lineTopic(id))
}

// WatchBatches signals when a batch has commands left to fan out.
func (s Queue) WatchBatches() (raised <-chan struct{}, stop func()) {
	return s.signals.watch(batchesTopic)
}
