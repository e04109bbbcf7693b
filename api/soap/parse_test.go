package soap

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"testing"
	"time"

	"headend/internal/service"
)

// filled repeats a piece between a start and an end, as often as a request has room for.
func filled(start, piece, end string) string {
	return start + strings.Repeat(piece, (largestBody-len(start)-len(end))/len(piece)) + end
}

// costlyRequests are the shapes that cost most to parse or to refuse.
func costlyRequests() map[string]string {
	const latin = `<?xml version="1.0" encoding="windows-1252"?>`
	open := `<Envelope xmlns="` + soap12.namespace + `">`
	header := open + `<Header>`
	const end = `</Header></Envelope>`
	return map[string]string{
		"attributes of one element": filled("<a ", `a=""`, "/>"),
		"namespaces of one element": filled("<a ", `xmlns:a=""`, "/>"),
		"attributes of many":        filled("<a>", "<a "+strings.Repeat(`a=""`, 129)+"/>", "</a>"),
		"an attribute to each":      filled("<a>", `<aa bb="cc">dddd</aa>`, "</a>"),
		"a namespace to each":       filled("<a>", `<a:a xmlns:a="u">d</a:a>`, "</a>"),
		"nested namespaces":         filled("", "<a "+strings.Repeat(`xmlns:a="u" `, 250)+">", ""),
		"elements":                  filled("<a>", "<a/>", "</a>"),
		"depth":                     filled("", "<a>", ""),
		"nested elements":           filled("<a>", strings.Repeat("<a>t", 30)+strings.Repeat("</a>", 30), "</a>"),
		"comments between text":     filled("<a>", "t<!---->", "</a>"),
		"instructions between text": filled("<a>", "t<?a?>", "</a>"),
		"entities":                  filled("<a>", "&lt;", "</a>"),
		"UTF-16":                    filled("\xff\xfe<\x00a\x00>\x00", "\xac\x20", "<\x00/\x00a\x00>\x00"),
		"text that triples":         filled(latin+"<a>", "\x80", "</a>"),
		"split text that triples":   filled(latin+"<a>", strings.Repeat("\x80", 999)+"<!---->", "</a>"),
		"a value that triples":      filled(latin+`<Envelope xmlns="`, "\x80", `"/>`),
		"elements, then that text":  filled(latin+"<a>"+strings.Repeat(`<a b=""/>`, 49_990), "\x80", "</a>"),
		"everything at its limit":   filled(latin+"<a>"+strings.Repeat(`<aa bb="cc">dd</aa><aa/>`, 24_990)+strings.Repeat("\x80", 130_000), "t", "</a>"),
		"text that just fits":       filled(latin+"<a>"+strings.Repeat("\x80", 130_000), "t", "</a>"),
		"a bad entity that fits":    filled("<a>&", "é", ";</a>"),
		"full tags":                 filled("<a>", "<a "+strings.Repeat(`a=""`, 4000)+"/>", "</a>"),
		"a full header":             header + `<a mustUnderstand="1" xmlns='` + strings.Repeat(`"`, 16_000) + `'/>` + end,
		"many bad timestamps":       filled(header+`<Security xmlns="`+securityNamespace+`"><Timestamp>`, "<Expires>2026-06-01T08:00:00+0200</Expires>", "</Timestamp></Security>"+end),
		"a long name":               filled(latin+"<", "\xe9", "/>"),
		"a long bad name":           filled(latin+"<", "\x80", "/>"),
		"a long bad entity":         filled(latin+"<a>&", "\x80", ";</a>"),
		"a long encoding":           filled(`<?xml version="1.0" encoding="`, "\x80", `"?><a/>`),
		"a long version":            filled(`<?xml version="`, "\x7f", `"?><a/>`),
		"a long header":             filled(header+`<a mustUnderstand="1" xmlns='`, `"`, `'/>`+end),
		"a long message id":         filled(header+`<MessageID xmlns="`+addressingNamespace+`">`, `"`, `</MessageID>`+end),
		"many bad headers":          filled(fmt.Sprintf(`<Envelope xmlns=%q>`, soap11.namespace), "<"+strings.Repeat("b", 18)+"/>", "</Envelope>"),
	}
}

func TestNoRequestIsCostlyToParseOrToRefuse(t *testing.T) {
	// This counts garbage too, and leaves room for what the race detector adds.
	const mostAllocated, longestFault = 36 << 20, 512 << 10
	s := &server{endpoint: endpoint2, contract: contract2, service: &service.Service{Now: time.Now}, log: slog.New(slog.DiscardHandler)}
	contract2()
	for name, body := range costlyRequests() {
		request, reply := httptest.NewRequest(http.MethodPost, endpoint2.path, strings.NewReader(body)), httptest.NewRecorder()
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		s.answer(reply, request)
		runtime.ReadMemStats(&after)
		cost := after.TotalAlloc - before.TotalAlloc
		t.Logf("%s: %.1f MiB, and a reply of %d bytes", name, float64(cost)/(1<<20), reply.Body.Len())
		if cost > mostAllocated || reply.Body.Len() > longestFault {
			t.Fail()
		}
	}
}
