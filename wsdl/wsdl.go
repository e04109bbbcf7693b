// Package wsdl holds the descriptions of the SOAP interfaces. They are
// generated from api/soap, and committed so that any change shows.
package wsdl

import _ "embed"

// Service describes what the server answers.
//
//go:embed headend.wsdl
var Service string

// Notifications describes what a SOAP destination is sent.
//
//go:embed notifications.wsdl
var Notifications string
