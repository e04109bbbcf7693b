package metering

import "time"

// NotificationFormat is how a destination wants its notifications.
type NotificationFormat string

// The formats.
const (
	NotifyAsJSON NotificationFormat = "json"
	NotifyAsSOAP NotificationFormat = "soap"
	// NotifyAsSOAP2 has the types of /soap/2.
	NotifyAsSOAP2 NotificationFormat = "soap2"
)

// Destination is where notifications are sent.
type Destination struct {
	ID     string             `json:"id"`
	URL    string             `json:"url"`
	Format NotificationFormat `json:"format"`
	Topics []Topic            `json:"topics"`
	// Secret signs the notifications. It is given once, if it was not chosen by the caller.
	Secret string `json:"secret,omitempty"`
	// HasAuthorization says that an Authorization header is on record.
	HasAuthorization bool `json:"has_authorization"`
	// Gone says that the destination answered 410. It is sent nothing until it is saved again or a delivery is
	// replayed.
	Gone bool `json:"gone,omitempty"`
	// Pending counts the deliveries that are still to be made.
	Pending int       `json:"pending"`
	SavedBy string    `json:"saved_by"`
	SavedAt time.Time `json:"saved_at"`
}

// DestinationInput is a destination as an admin saves it. A secret or an
// authorization that is left out is kept.
type DestinationInput struct {
	ID            string             `json:"id"`
	URL           string             `json:"url"`
	Format        NotificationFormat `json:"format"`
	Topics        []Topic            `json:"topics"`
	Secret        string             `json:"secret"`
	Authorization *string            `json:"authorization"`
}

// DeliveryStatus is where a delivery is in its life.
type DeliveryStatus string

// The statuses of a delivery.
const (
	DeliveryPending DeliveryStatus = "pending"
	Delivered       DeliveryStatus = "delivered"
	DeliveryFailed  DeliveryStatus = "failed"
)

// NotificationDelivery is a notification on its way to a destination.
type NotificationDelivery struct {
	ID          string         `json:"id"`
	Destination string         `json:"destination"`
	Status      DeliveryStatus `json:"status"`
	Attempts    int            `json:"attempts"`
	NextAttempt time.Time      `json:"next_attempt,omitzero"`
	// Log has the latest attempts, oldest first.
	Log          []DeliveryAttempt `json:"log"`
	Notification Notification      `json:"notification"`

	// QueuedAt is when the delivery was made or last replayed, and Failures counts the failed attempts since.
	QueuedAt time.Time `json:"-"`
	Failures int       `json:"-"`
}

// DeliveryAttempt is one request to a destination. It succeeded if it has no Error.
type DeliveryAttempt struct {
	At              time.Time `json:"at"`
	DurationSeconds float64   `json:"duration_seconds"`
	HTTPStatus      int       `json:"http_status,omitempty"`
	Error           string    `json:"error,omitempty"`
	// Translatable is Error as an id and arguments, for the panel.
	Translatable Message `json:"-"`
}

// DeliveryFilter picks deliveries. A field that is zero matches any.
type DeliveryFilter struct {
	Destination, Meter string
	Status             DeliveryStatus
	Type               Topic
	// Span holds the notification's timestamp.
	Span
}

// Replay is the answer to a replay of many deliveries.
type Replay struct {
	Replayed int `json:"replayed"`
}
