// Package wsdl holds the descriptions of the SOAP interfaces. They are
// generated from api/soap, and committed so that any change shows.
package wsdl

import _ "embed"

// Service describes what the server answers at /soap.
//
//go:embed headend.wsdl
var Service string

// Notifications describes what a destination of the format soap is sent.
//
//go:embed notifications.wsdl
var Notifications string

// Service2 describes what the server answers at /soap/2.
//
//go:embed headend2.wsdl
var Service2 string

// Notifications2 describes what a destination of the format soap2 is sent.
//
//go:embed notifications2.wsdl
var Notifications2 string
