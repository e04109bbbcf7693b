package soap

import (
	"encoding/xml"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"regexp"
	"strings"
	"time"

	"headend/api/soap/schema"
	"headend/internal/metering"
	"headend/internal/service"
)

// faultCode is a fault's code in SOAP 1.1 and in SOAP 1.2.
type faultCode struct{ in11, in12 string }

var (
	senderFault     = faultCode{"Client", "Sender"}
	receiverFault   = faultCode{"Server", "Receiver"}
	mustUnderstand  = faultCode{"MustUnderstand", "MustUnderstand"}
	versionMismatch = faultCode{"VersionMismatch", "VersionMismatch"}
)

// fault is an error with what SOAP adds to it.
type fault struct {
	error
	code faultCode
	// securityCode is that of WS-Security, for a fault in that header.
	securityCode string
	// header is the one that was not understood.
	header xml.Name
	// command is the one that was waited for, and did not succeed.
	command metering.Command
}

func (f fault) Unwrap() error { return f.error }

type faultDetail struct {
	Code      metering.Code   `doc:"As in REST. Why a request was not accepted: invalid, unsupported, unauthorized, forbidden, not_found, conflict, too_large, too_many, unavailable or internal. Why a read did not succeed: no_connection, no_answer, wrong_key, refused, unsupported, bad_data, wrong_meter or deadline."`
	Message   string          `doc:"What happened, and what to check."`
	Field     string          `xsd:"?" doc:"The element at fault."`
	CommandID string          `xsd:"?" doc:"The command of a read that did not succeed."`
	Status    metering.Status `xsd:"?" doc:"That command's status."`
}

func (s *server) fail(w http.ResponseWriter, r *http.Request, in request, err error) {
	f, special := errors.AsType[fault](err)
	failure := withElementNames(metering.AsError(service.NameOutage(err)))
	switch {
	case special:
	case failure.Code == metering.CodeUnauthorized && in.tokenInEnvelope:
		f.code, f.securityCode = senderFault, "FailedAuthentication"
	case failure.Code == metering.CodeInternal:
		if r.Context().Err() == nil {
			s.log.Error("request failed", "method", r.Method, "path", r.URL.Path, "error", err)
		}
		f.code, failure.Message = receiverFault, "the server failed; its log has the details"
	case failure.Code == metering.CodeUnavailable || failure.Code == metering.CodeTooMany:
		f.code = receiverFault
	default:
		f.code = senderFault
	}
	status := http.StatusInternalServerError
	switch {
	case failure.Code == metering.CodeUnauthorized && !in.tokenInEnvelope:
		// Many clients send a Basic password only when they are challenged.
		w.Header().Set("WWW-Authenticate", `Basic realm="headend"`)
		status = http.StatusUnauthorized
	case failure.Code == metering.CodeTooLarge:
		status = http.StatusRequestEntityTooLarge
	case failure.Code == metering.CodeTooMany:
		w.Header().Set("Retry-After", "5")
		status = http.StatusTooManyRequests
	case failure.Code == metering.CodeUnavailable:
		w.Header().Set("Retry-After", "5")
		status = http.StatusServiceUnavailable
	case f.code == senderFault && in.version == soap12:
		status = http.StatusBadRequest
	}
	send(w, status, in.version.contentType, f.envelope(s.contract().fault, in, failure, s.service.Now))
}

func (f fault) envelope(root schema.Root, in request, failure *metering.Error, now func() time.Time) []byte {
	// Nothing in a faultDetail can fail to be written.
	detail, _ := root.Append(nil, reflect.ValueOf(faultDetail{
		Code: failure.Code, Message: failure.Message, Field: failure.Field, CommandID: f.command.ID, Status: f.command.Status,
	}))
	out := in.openReply(now, addressingNamespace+"/soap/fault", f.headerIn(in.version))
	const declared = ` xmlns:wsse="` + securityNamespace + `"`
	if in.version == soap11 {
		code := `<faultcode>soap:` + f.code.in11
		if f.securityCode != "" {
			code = `<faultcode` + declared + `>wsse:` + f.securityCode
		}
		out = fmt.Appendf(out, `<soap:Fault>%s</faultcode><faultstring>%s</faultstring>`, code, escaped(failure.Message))
		// In SOAP 1.1, a detail would say that the Body was processed.
		if f.code != mustUnderstand {
			out = fmt.Appendf(out, `<detail>%s</detail>`, detail)
		}
		return append(out, `</soap:Fault>`+envelopeEnd...)
	}
	var subcode string
	if f.securityCode != "" {
		subcode = `<soap:Subcode><soap:Value` + declared + `>wsse:` + f.securityCode + `</soap:Value></soap:Subcode>`
	}
	return fmt.Appendf(out, `<soap:Fault><soap:Code><soap:Value>soap:%s</soap:Value>%s</soap:Code>`+
		`<soap:Reason><soap:Text xml:lang="en">%s</soap:Text></soap:Reason><soap:Detail>%s</soap:Detail></soap:Fault>%s`,
		f.code.in12, subcode, escaped(failure.Message), detail, envelopeEnd)
}

// headerIn gives the header that SOAP 1.2 adds to a fault. Its Upgrade goes in a 1.1 envelope too.
func (f fault) headerIn(v envelopeVersion) string {
	switch {
	case f.code == versionMismatch:
		return fmt.Sprintf(`<u:Upgrade xmlns:u="%[1]s"><u:SupportedEnvelope xmlns:v="%[1]s" qname="v:Envelope"/>`+
			`<u:SupportedEnvelope xmlns:v="%[2]s" qname="v:Envelope"/></u:Upgrade>`, soap12.namespace, soap11.namespace)
	case v == soap12 && f.header.Space != "":
		return fmt.Sprintf(`<soap:NotUnderstood xmlns:h="%s" qname="h:%s"/>`, escaped(f.header.Space), escaped(f.header.Local))
	}
	return ""
}

var (
	wordBreak = regexp.MustCompile(`_.`)
	restWords = strings.NewReplacer("Idempotency-Key", "messageId",
		"there is no such field; check its spelling against /openapi.yaml", "this type of command does not take it")
)

// withElementNames rewrites the field in an error from its REST name to its element's name.
func withElementNames(failure *metering.Error) *metering.Error {
	element := wordBreak.ReplaceAllStringFunc(failure.Field, func(s string) string { return strings.ToUpper(s[1:]) })
	if rest, named := strings.CutPrefix(failure.Message, failure.Field+":"); named && !strings.Contains(rest, "no such element") {
		failure.Field, failure.Message = element, element+":"+rest
	}
	failure.Field, failure.Message = restWords.Replace(failure.Field), restWords.Replace(failure.Message)
	return failure
}
