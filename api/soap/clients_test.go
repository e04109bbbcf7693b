package soap_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server/servertest"
)

// python is Debian's, which python3-zeep installs into.
const python = "/usr/bin/python3"

func need(t *testing.T, debianPackage string, probe ...string) {
	t.Helper()
	if exec.CommandContext(t.Context(), probe[0], probe[1:]...).Run() != nil {
		t.Skipf("%s is absent", debianPackage)
	}
}

func run(t *testing.T, command ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Env = append(os.Environ(), "no_proxy=127.0.0.1", "PYTHONDONTWRITEBYTECODE=1")
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", command[0], err, regexp.MustCompile(`(?m)^.* validates\n`).ReplaceAll(output, nil))
	}
}

// firstOfJune is the active import that a meter holds for that day, for a script to compare with.
func (s site) firstOfJune(link uint16) string {
	var values []string
	for _, interval := range s.gateway.Intervals(link, 1, quarters, between("2026-06-01T00:00:00+02:00", "2026-06-02T00:00:00+02:00")) {
		value, _ := interval.Get(metering.ActiveImport)
		values = append(values, fmt.Sprint(value.Amount))
	}
	return strings.Join(values, ",")
}

var (
	schemaOfWSDL  = regexp.MustCompile(`(?s)<xsd:schema.*</xsd:schema>`)
	contentOfBody = regexp.MustCompile(`(?s)<soap:Body>(.*)</soap:Body>`)
)

// validate holds the files that match to the schema of a served WSDL.
func (s site) validate(t *testing.T, wsdlPath, pattern string, atLeast int) {
	t.Helper()
	schema := filepath.Join(t.TempDir(), "schema.xsd")
	if err := os.WriteFile(schema, []byte(schemaOfWSDL.FindString(s.do(http.MethodGet, wsdlPath, "", nil).body)), 0o600); err != nil {
		t.Fatal(err)
	}
	files, _ := filepath.Glob(pattern)
	if len(files) < atLeast {
		t.Fatalf("only %d messages to validate", len(files))
	}
	run(t, append([]string{"xmllint", "--noout", "--nonet", "--schema", schema}, files...)...)
}

// soapVersion is what differs between /soap and /soap/2 for a client.
type soapVersion struct{ path, namespace, format string }

func onBothVersions(t *testing.T, test func(*testing.T, soapVersion)) {
	t.Parallel()
	t.Run("1", func(t *testing.T) { test(t, soapVersion{"/soap", "urn:headend:soap:1", "soap"}) })
	t.Run("2", func(t *testing.T) { test(t, soapVersion{"/soap/2", "urn:headend:soap:2", "soap2"}) })
}

func TestZeepDrivesEveryOperationAndEveryMessageFitsTheSchema(t *testing.T) {
	onBothVersions(t, driveWithZeep)
}

func driveWithZeep(t *testing.T, v soapVersion) {
	need(t, "python3-zeep", python, "-c", "import zeep")
	need(t, "libxml2-utils", "xmllint", "--version")
	s, folder := plainSite(t), t.TempDir()
	s.gateway.Change(t, 1, func(m *sim.Meter) {
		m.Events = []metering.Event{{Time: servertest.Time("2026-06-01T07:00:00+02:00"), Record: 128, SPA: 18, SPQ: 1, SPI: 1}}
	})
	var notifications atomic.Int64
	listener := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		content := contentOfBody.FindSubmatch(body)
		if content == nil || r.Header.Get("SOAPAction") != `"`+v.namespace+`:Notify"` || !strings.HasPrefix(r.Header.Get("Content-Type"), "text/xml") {
			t.Errorf("a notification came with %v: %s", r.Header, body)
		} else if err := os.WriteFile(filepath.Join(folder, fmt.Sprint(notifications.Add(1), ".notification")), content[1], 0o600); err != nil {
			t.Error(err)
		}
	}))
	defer listener.Close()

	run(t, python, "testdata/every_operation.py", s.URL+v.path, s.Token, s.gateway.Address, listener.URL, v.format, folder, s.firstOfJune(1))
	s.validate(t, v.path+"?wsdl", filepath.Join(folder, "*.reply"), 60)
	s.validate(t, v.path+"/notifications.wsdl", filepath.Join(folder, "*.notification"), 20)
}

func TestPHPDrivesTheMainOperationsInSOAP11And12(t *testing.T) {
	need(t, "php-soap", "php", "-r", `exit(class_exists("SoapClient") ? 0 : 1);`)
	onBothVersions(t, func(t *testing.T, v soapVersion) {
		s := plainSite(t)
		run(t, "php", "testdata/main_operations.php", s.URL+v.path, s.Token, s.gateway.Address, s.firstOfJune(4))
	})
}
