package rest

import (
	"net/http"

	"headend/internal/metering"
)

func (s *server) SendCommand(w http.ResponseWriter, r *http.Request, id string, p SendCommandParams) {
	if in, ok := decode[metering.Request](s, w, r); ok {
		s.answerCommand(w, r, p.Wait, func() (metering.Command, error) {
			return caller(r).Send(r.Context(), id, in, p.IdempotencyKey)
		})
	}
}

// answerCommand sends a command and answers with it. If a shutdown cuts the wait short, the status is 202, as with no
// wait.
func (s *server) answerCommand(w http.ResponseWriter, r *http.Request, wait bool, send func() (metering.Command, error)) {
	var command metering.Command
	var err error
	if wait {
		command, err = caller(r).SendAndAwait(r.Context(), send)
	} else {
		command, err = send()
	}
	if command.ID != "" {
		w.Header().Set("Location", Prefix+"/commands/"+command.ID)
	}
	status := http.StatusAccepted
	if wait && command.Status.Ended() {
		status = http.StatusOK
	}
	answer(s, w, r, status, command, err)
}

func (s *server) GetCommand(w http.ResponseWriter, r *http.Request, id string, p GetCommandParams) {
	get := caller(r).Command
	if p.Wait {
		get = caller(r).Await
	}
	command, err := get(r.Context(), id)
	answer(s, w, r, http.StatusOK, command, err)
}

func (s *server) ListCommands(w http.ResponseWriter, r *http.Request, p ListCommandsParams) {
	filter := metering.CommandFilter{
		Meter: p.Meter, Batch: p.Batch, Type: p.Type, RequestedBy: p.RequestedBy,
		Status: metering.Status(p.Status), ErrorCode: metering.Code(p.ErrorCode),
	}
	page, err := caller(r).Commands(r.Context(), filter, span(p.From, p.To), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) CancelCommand(w http.ResponseWriter, r *http.Request, id string) {
	command, err := caller(r).Cancel(r.Context(), id)
	answer(s, w, r, http.StatusOK, command, err)
}

func (s *server) GetTrace(w http.ResponseWriter, r *http.Request, id string) {
	trace, err := caller(r).Trace(r.Context(), id)
	answer(s, w, r, http.StatusOK, trace, err)
}
