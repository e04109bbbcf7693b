package rest

import (
	"net/http"

	"headend/internal/metering"
)

func (s *server) ListDestinations(w http.ResponseWriter, r *http.Request, p ListDestinationsParams) {
	page, err := caller(r).Destinations(r.Context(), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) GetDestination(w http.ResponseWriter, r *http.Request, id string) {
	destination, err := caller(r).Destination(r.Context(), id)
	answer(s, w, r, http.StatusOK, destination, err)
}

func (s *server) SaveDestination(w http.ResponseWriter, r *http.Request, id string) {
	if in, ok := decode[metering.DestinationInput](s, w, r); ok {
		if err := sameID(&in.ID, id); err != nil {
			s.fail(w, r, err)
			return
		}
		destination, created, err := caller(r).SaveDestination(r.Context(), in)
		answer(s, w, r, savedStatus(created), destination, err)
	}
}

func (s *server) DeleteDestination(w http.ResponseWriter, r *http.Request, id string) {
	s.answerEmpty(w, r, caller(r).DeleteDestination(r.Context(), id))
}

func (s *server) ReplayDeliveries(w http.ResponseWriter, r *http.Request, id string) {
	if filter, ok := decode[metering.DeliveryFilter](s, w, r); ok {
		filter.Destination = id
		replay, err := caller(r).ReplayDeliveries(r.Context(), filter)
		answer(s, w, r, http.StatusAccepted, replay, err)
	}
}

func (s *server) ListDeliveries(w http.ResponseWriter, r *http.Request, p ListDeliveriesParams) {
	filter := metering.DeliveryFilter{
		Destination: p.Destination, Meter: p.Meter, Status: metering.DeliveryStatus(p.Status),
		Type: metering.Topic(p.Type), Span: span(p.From, p.To),
	}
	page, err := caller(r).Deliveries(r.Context(), filter, paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) GetDelivery(w http.ResponseWriter, r *http.Request, id string) {
	delivery, err := caller(r).Delivery(r.Context(), id)
	answer(s, w, r, http.StatusOK, delivery, err)
}

func (s *server) ReplayDelivery(w http.ResponseWriter, r *http.Request, id string) {
	delivery, err := caller(r).ReplayDelivery(r.Context(), id)
	answer(s, w, r, http.StatusAccepted, delivery, err)
}
