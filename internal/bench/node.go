package bench

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"time"

	"headend/internal/metering"
)

// node is a server with its default flags, and a client of its REST API.
type node struct {
	*child
	url, token string
	client     *http.Client
}

func startNode(ctx context.Context, c Config, db database, name string) (*node, error) {
	n := &node{token: rand.Text() + rand.Text(), client: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 8}}}
	args := []string{"node", "--listen=127.0.0.1:0", "--allow-lines=127.0.0.1", "--log-level=warn"}
	if c.Profiles != "" {
		args = append(args, "--cpu-profile="+filepath.Join(c.Profiles, name+".pprof"))
	}
	var err error
	n.child, err = startChild(ctx, c,
		[]string{"HEADEND_DB=" + db.address, "HEADEND_SECRET_KEY=" + db.secretKey, "HEADEND_ADMIN_TOKEN=" + n.token}, args...)
	if err != nil {
		return nil, err
	}
	for found := false; !found; {
		line, err := n.line()
		if err != nil {
			n.close()
			return nil, err
		}
		n.url, found = strings.CutPrefix(line, "listening on ")
	}
	return n, nil
}

func (n *node) send(ctx context.Context, method, path, body string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, n.url+"/api/v1"+path, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+n.token)
	response, err := n.client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode >= http.StatusMultipleChoices {
		err = fmt.Errorf("%s %s: %s: %.500s", method, path, response.Status, reply)
	}
	return reply, err
}

func requestJSON[T any](ctx context.Context, n *node, method, path, body string) (answer T, err error) {
	reply, err := n.send(ctx, method, path, body)
	if err == nil {
		err = json.Unmarshal(reply, &answer)
	}
	return answer, err
}

// load imports the fleet, and deletes the nightly collection, which would join a run at midnight.
func (n *node) load(ctx context.Context, inventory string) error {
	if _, err := n.send(ctx, http.MethodDelete, "/schedules/nightly", ""); err != nil {
		return err
	}
	_, err := n.send(ctx, http.MethodPost, "/imports/meters", inventory)
	return err
}

func readCurve(span metering.Range) string {
	return fmt.Sprintf(`{"type": "read_curve", "params": {"period": 15, "from": "%s", "to": "%s"}}`, metering.DateOf(span.From), metering.DateOf(span.To))
}

// readAll sends the batch, and waits for every command of it to succeed.
func (n *node) readAll(ctx context.Context, span metering.Range, meters int) error {
	began := time.Now()
	batch, err := requestJSON[metering.Batch](ctx, n, http.MethodPost, "/groups/"+fleetGroup+"/commands", readCurve(span))
	for err == nil && !batch.Done {
		// Often enough to time the run to within a hundredth.
		time.Sleep(min(time.Since(began)/100, 2*time.Second))
		batch, err = requestJSON[metering.Batch](ctx, n, http.MethodGet, "/batches/"+batch.ID, "")
	}
	if err == nil && batch.Counts[metering.Succeeded] != meters {
		err = fmt.Errorf("not all of %d commands succeeded: %v", meters, batch.Counts)
	}
	return err
}
