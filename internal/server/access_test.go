package server_test

import (
	"bytes"
	"encoding/binary"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

func TestRevokedTokenStopsWorkingAndItsNameIsNotReused(t *testing.T) {
	t.Parallel()
	n := servertest.Start(t, server.Config{})
	viewer := n.As(metering.Viewer)
	viewer.Must(200, "GET /meters", "")
	n.Must(204, "DELETE /tokens/the-viewer", "")
	viewer.Must(401, "GET /meters", "")
	n.Must(409, "POST /tokens", `{"name": "the-viewer", "role": "admin"}`)
	if list := string(n.Must(200, "GET /tokens", "").Body); strings.Contains(list, viewer.Token) || !strings.Contains(list, "revoked_at") {
		t.Errorf("tokens: %s", list)
	}
}

func TestNoKeyOrTokenIsInTheDatabaseFile(t *testing.T) {
	s := plainSite(t, 1)
	const key = 3735027519
	token := s.As(metering.Admin).Token
	s.Must(200, "PUT /meters/m1", `{"read_key": 3735027519, "write_key": 3735027519, "name": "a name in plain text"}`)
	s.Run("m1", `{"type": "read_clock"}`)
	scan := `"params": {"link_addresses": "1", "keys": [3735027519]}`
	s.Must(200, "POST /scans?wait=true", `{"line": "`+s.gateway.Address+`", `+scan+`}`)
	s.Must(201, "PUT /schedules/scan", `{"cron": "@daily", "line": "`+s.gateway.Address+`", "command": {"type": "scan", `+scan+`}}`)
	s.Stop()
	file, err := os.ReadFile(s.Config.Database)
	if err != nil || !bytes.Contains(file, []byte("a name in plain text")) {
		t.Fatalf("this is not the database: %v", err)
	}
	for _, secret := range [][]byte{[]byte("3735027519"), binary.BigEndian.AppendUint32(nil, key), binary.LittleEndian.AppendUint32(nil, key), []byte(token)} {
		if bytes.Contains(file, secret) || strings.Contains(s.Log(), string(secret)) {
			t.Errorf("%q is in the database or the log", secret)
		}
	}
}

func TestEmptyTokenIsToldToSendOne(t *testing.T) {
	t.Parallel()
	node := servertest.Start(t, server.Config{})
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, node.URL+"/api/v1/meters", nil)
	request.Header.Set("Authorization", "Bearer ")
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if body, _ := io.ReadAll(response.Body); response.StatusCode != http.StatusUnauthorized || !strings.Contains(string(body), "send a token") {
		t.Errorf("%s: %s", response.Status, body)
	}
}
