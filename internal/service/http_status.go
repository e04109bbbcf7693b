package service

import (
	"net/http"

	"headend/internal/metering"
)

var httpStatuses = map[metering.Code]int{
	metering.CodeInvalid:      http.StatusBadRequest,
	metering.CodeUnauthorized: http.StatusUnauthorized,
	metering.CodeForbidden:    http.StatusForbidden,
	metering.CodeNotFound:     http.StatusNotFound,
	metering.CodeConflict:     http.StatusConflict,
	metering.CodeTooLarge:     http.StatusRequestEntityTooLarge,
	metering.CodeUnsupported:  http.StatusUnprocessableEntity,
	metering.CodeTooMany:      http.StatusTooManyRequests,
	metering.CodeUnavailable:  http.StatusServiceUnavailable,
}

// HTTPStatus gives the status with which REST and the panel answer an error. A code that is not expected means that the
// server failed.
func HTTPStatus(code metering.Code) (status int, expected bool) {
	status, expected = httpStatuses[code]
	return status, expected
}
