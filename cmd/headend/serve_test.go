package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

// issue writes a new self-signed pair, and gives a client that trusts only that.
func issue(t *testing.T, certFile, keyFile string) *http.Client {
	t.Helper()
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	cert, certErr := x509.CreateCertificate(rand.Reader, template, template, public, private)
	key, keyErr := x509.MarshalPKCS8PrivateKey(private)
	certText := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert})
	err := errors.Join(certErr, keyErr, os.WriteFile(certFile, certText, 0o600),
		os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))
	if err != nil {
		t.Fatal(err)
	}
	trusted := x509.NewCertPool()
	trusted.AppendCertsFromPEM(certText)
	return &http.Client{
		Transport:     &http.Transport{TLSClientConfig: &tls.Config{RootCAs: trusted}, DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

func TestTLSTakesUpARenewedCertificateAndIgnoresHalfOfOne(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	cert, key := filepath.Join(folder, "cert.pem"), filepath.Join(folder, "key.pem")
	first := issue(t, cert, key)
	node := startProcess(t, "listening", []string{"HEADEND_ADMIN_PASSWORD=a long password"},
		"serve", "--listen", "127.0.0.1:0", "--db", storetest.SQLite(t), "--tls-cert", cert, "--tls-key", key)
	address := node.find(`https://[0-9.:]+`)
	servesWSDL := func(client *http.Client) bool {
		reply, err := client.Get(address + "/soap?wsdl")
		if err != nil {
			return false
		}
		defer reply.Body.Close()
		text, _ := io.ReadAll(reply.Body)
		return strings.Contains(string(text), `location="`+address+`/soap"`)
	}
	login, err := first.PostForm(address+"/login", map[string][]string{"username": {"admin"}, "password": {"a long password"}})
	if err != nil {
		t.Fatal(err)
	}
	if login.Body.Close(); len(login.Cookies()) == 0 || !login.Cookies()[0].Secure {
		t.Errorf("the login's cookies: %v", login.Cookies())
	}

	issue(t, cert, filepath.Join(folder, "elsewhere.pem"))
	servertest.Eventually(t, "the mismatch is logged", func() bool {
		if !servesWSDL(first) {
			t.Fatal("the first certificate is no longer served")
		}
		return strings.Contains(node.log.String(), "the old one stays in use")
	})
	second := issue(t, cert, key)
	servertest.Eventually(t, "the new certificate is served", func() bool { return servesWSDL(second) })
}

func TestJSONLogNamesTheCommand(t *testing.T) {
	t.Parallel()
	node := startProcess(t, "listening", []string{"HEADEND_ADMIN_TOKEN=token"}, "serve", "--listen", "127.0.0.1:0", "--db", storetest.SQLite(t), "--log-format", "json")
	client := node.client(t, "token")
	client.AddMeter("m", servertest.StartGateway(t, sim.Options{}, servertest.Meters(1)...).Address, 1)
	client.Must(200, "PUT /meters/m", `{"read_key": 99}`)
	failed := client.Run("m", `{"type": "read_clock"}`)
	servertest.Eventually(t, "the failure is logged", func() bool { return strings.Contains(node.log.String(), failed.ID) })
	type entry struct{ Command, Meter, Code string }
	for line := range strings.Lines(node.log.String()) {
		if servertest.Parse[entry](t, []byte(line)) == (entry{failed.ID, "m", "wrong_key"}) {
			return
		}
	}
	t.Errorf("no entry gives the command, its meter and its code:\n%s", node.log)
}

func TestServeRefusesToStartWithTheReason(t *testing.T) {
	t.Parallel()
	taken := storetest.SQLite(t)
	startProcess(t, "listening", nil, "serve", "--listen", "127.0.0.1:0", "--db", taken)
	for flags, reason := range map[string]string{
		"":                                       "in use by another headend",
		"--tls-cert cert.pem":                    "go together",
		"--tls-cert no.pem --tls-key no.pem":     "no such file",
		"--tls-cert serve.go --tls-key serve.go": "not a certificate and its key",
		"--keep-readings-days 7":                 "at least 31",
		"--db-connections 4":                     "5 or more",
		"--keep-history-days=-1":                 "at least 7",
		"--max-waiting 0":                        "1 or more",
		"--log-format xml":                       "must be one of",
	} {
		arguments := strings.Fields(flags)
		second := exec.CommandContext(t.Context(), os.Args[0], append([]string{"serve", "--listen", "127.0.0.1:0", "--db", taken}, arguments...)...)
		second.Env = []string{runAsProduct + "=1"}
		if printed, err := second.CombinedOutput(); err == nil || !strings.Contains(string(printed), reason) {
			t.Errorf("serve %s: %v, with %q", flags, err, printed)
		}
	}
}
