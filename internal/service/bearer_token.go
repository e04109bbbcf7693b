package service

import (
	"net/http"
	"strings"
)

// BearerToken gives the token in a REST or SOAP request's Authorization header. It is empty if there is none.
func BearerToken(r *http.Request) string {
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	return ""
}
