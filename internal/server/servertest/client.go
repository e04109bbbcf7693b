package servertest

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"headend/api/rest"
	"headend/internal/metering"
)

// Client makes REST requests, and fails the test on a reply that breaks openapi.yaml.
type Client struct {
	URL, Token string
	Header     http.Header
	tb         testing.TB
	http       *http.Client
}

// NewClient gives a client of the server at url.
func NewClient(tb testing.TB, url, token string) Client {
	return Client{URL: url, Token: token, tb: tb, http: &http.Client{Transport: &http.Transport{}, Timeout: waitTimeout}}
}

// As gives a client with a new token of that role, named after it.
func (c Client) As(role metering.Role) Client {
	c.tb.Helper()
	c.Token = Decode[metering.Token](c.Must(http.StatusCreated, "POST /tokens", fmt.Sprintf(`{"name": "the-%s", "role": %q}`, role, role))).Secret
	return c
}

// Reply is what the server answered.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
	tb     testing.TB
}

// Problem is an error's body.
type Problem struct {
	Code   metering.Code
	Field  string
	Detail string
	Errors []metering.CellError
}

// Decode reads a reply's body.
func Decode[T any](reply Reply) T {
	reply.tb.Helper()
	return Parse[T](reply.tb, reply.Body)
}

// Parse reads JSON, such as a command's result.
func Parse[T any](tb testing.TB, data []byte) (value T) {
	tb.Helper()
	if err := json.Unmarshal(data, &value); err != nil {
		tb.Fatalf("%v in %.500s", err, data)
	}
	return value
}

// Do sends a request such as "PUT /meters/a".
func (c Client) Do(request, body string) Reply {
	c.tb.Helper()
	method, path, _ := strings.Cut(request, " ")
	sent, reply := c.send(method, rest.Prefix+path, body)
	if _, timed := c.tb.(*testing.B); !timed {
		if err := conforms(sent, reply); err != nil {
			c.tb.Errorf("%s: the reply breaks openapi.yaml: %.1500v", request, err)
		}
	}
	return reply
}

func (c Client) send(method, path, body string) (*http.Request, Reply) {
	c.tb.Helper()
	sent, err := http.NewRequestWithContext(c.tb.Context(), method, c.URL+path, strings.NewReader(body))
	if err != nil {
		c.tb.Fatal(err)
	}
	if maps.Copy(sent.Header, c.Header); c.Token != "" {
		sent.Header.Set("Authorization", "Bearer "+c.Token)
	}
	response, err := c.http.Do(sent)
	if err != nil {
		c.tb.Fatal(err)
	}
	defer response.Body.Close()
	reply := Reply{Status: response.StatusCode, Header: response.Header, tb: c.tb}
	if reply.Body, err = io.ReadAll(response.Body); err != nil {
		c.tb.Fatal(err)
	}
	return sent, reply
}

// Must is Do for a request that has to get that status.
func (c Client) Must(status int, request, body string) Reply {
	c.tb.Helper()
	reply := c.Do(request, body)
	if reply.Status != status {
		c.tb.Fatalf("%s: status %d, want %d: %.1000s", request, reply.Status, status, reply.Body)
	}
	return reply
}

// Get fetches a path that has to exist.
func Get[T any](c Client, path string) T {
	c.tb.Helper()
	return Decode[T](c.Must(http.StatusOK, "GET "+path, ""))
}

// All follows a list to its end. The path must have a query.
func All[T any](c Client, path string) (items []T) {
	c.tb.Helper()
	for cursor := ""; ; {
		page := Get[metering.Page[T]](c, path+cursor)
		if items, cursor = append(items, page.Items...), "&cursor="+page.Next; page.Next == "" {
			return items
		}
	}
}

// AddMeter adds a simulated meter to the node. Each of more is a further JSON member.
func (c Client) AddMeter(id, line string, link int, more ...string) {
	c.tb.Helper()
	fields := append([]string{fmt.Sprintf(`"line": %q, "link_address": %d, "read_key": 1, "write_key": 2`, line, link)}, more...)
	c.Must(http.StatusCreated, "PUT /meters/"+id, "{"+strings.Join(fields, ", ")+"}")
}

// Send queues a command for a meter.
func (c Client) Send(meter, body string) metering.Command {
	c.tb.Helper()
	return Decode[metering.Command](c.Must(http.StatusAccepted, "POST /meters/"+meter+"/commands", body))
}

// Await gives a command once it has ended.
func (c Client) Await(id string) metering.Command {
	c.tb.Helper()
	return Get[metering.Command](c, "/commands/"+id+"?wait=true")
}

// AwaitFailure gives a command once an attempt at it has failed.
func (c Client) AwaitFailure(id string) (command metering.Command) {
	c.tb.Helper()
	Eventually(c.tb, "an attempt has failed", func() bool {
		command = Get[metering.Command](c, "/commands/"+id)
		return command.Error != nil
	})
	return command
}

// AwaitFreeLines waits for calls to end, which they do after their last command.
// Until then the next command may join the call, and a jump of the clock would make its lease lapse.
func (c Client) AwaitFreeLines() {
	c.tb.Helper()
	Eventually(c.tb, "every line is free", func() bool {
		return !slices.ContainsFunc(All[metering.Line](c, "/lines?"), func(line metering.Line) bool { return line.Busy })
	})
}

// Run sends a command, and gives it once it has ended.
func (c Client) Run(meter, body string) metering.Command {
	c.tb.Helper()
	return Decode[metering.Command](c.Must(http.StatusOK, "POST /meters/"+meter+"/commands?wait=true", body))
}

// Result runs a command that has to succeed, and gives its result.
func Result[T any](c Client, meter, body string) T {
	c.tb.Helper()
	command := c.Run(meter, body)
	if command.Status != metering.Succeeded {
		c.tb.Fatalf("%s to %s: %s: %+v", body, meter, command.Status, command.Error)
	}
	return Parse[T](c.tb, command.Result)
}

// SendBatch sends a command to a group.
func (c Client) SendBatch(group, body string) metering.Batch {
	c.tb.Helper()
	return Decode[metering.Batch](c.Must(http.StatusAccepted, "POST /groups/"+group+"/commands", body))
}

// AwaitBatch gives a batch once it is done.
func (c Client) AwaitBatch(id string) (batch metering.Batch) {
	c.tb.Helper()
	Eventually(c.tb, "the batch is done", func() bool {
		batch = Get[metering.Batch](c, "/batches/"+id)
		return batch.Done
	})
	return batch
}
