package soap_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"headend/api/soap"
)

func writeTemp(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestStrictClientsOfAnEarlierWSDLReadALaterReply(t *testing.T) {
	need(t, "python3-zeep", python, "-c", "import zeep")
	need(t, "libxml2-utils", "xmllint", "--version")
	need(t, "php-soap", "php", "-r", `exit(class_exists("SoapClient") ? 0 : 1);`)
	t.Parallel()
	next, afterNext, reply := soap.LaterRelease(t)
	// This is the same reply with its new elements in the open, which shows that the clients are strict.
	bare := strings.NewReplacer("<extension>", "", "</extension>", "").Replace(reply)
	requests := make(chan string, 1)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/record" {
			read, err := soap.LaterRequest(t, r)
			if requests <- string(read); err != nil {
				t.Error(err)
			}
			w.WriteHeader(http.StatusAccepted)
			return
		}
		w.Header().Set("Content-Type", "text/xml")
		_, _ = io.WriteString(w, map[string]string{"/later": reply, "/bare": bare}[r.URL.Path])
	}))
	defer server.Close()

	wsdls := []string{"testdata/promised/headend2.wsdl", writeTemp(t, "next.wsdl", next), writeTemp(t, "after.wsdl", afterNext)}
	for _, path := range wsdls {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		xmllint := []string{"xmllint", "--noout", "--nonet", "--schema", writeTemp(t, "schema.xsd", schemaOfWSDL.FindString(string(text)))}
		run(t, append(xmllint, writeTemp(t, "reply.xml", contentOfBody.FindStringSubmatch(reply)[1]))...)
		if exec.CommandContext(t.Context(), xmllint[0], append(xmllint[1:], writeTemp(t, "bare.xml", contentOfBody.FindStringSubmatch(bare)[1]))...).Run() == nil {
			t.Errorf("%s takes new elements outside an extension", path)
		}
	}
	run(t, "php", "testdata/later_reply.php", server.URL, wsdls[0])
	run(t, append([]string{python, "testdata/later_reply.py", server.URL}, wsdls...)...)
	if got, want := <-requests, `"params":{"humming_seconds":9,"shut":false,"valve":2}`; !strings.Contains(got, want) {
		t.Errorf("the later parameters were read as %s", got)
	}
}
