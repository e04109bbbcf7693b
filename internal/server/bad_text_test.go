package server_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"

	"headend/api/rest"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store"
	"headend/internal/store/storetest"
)

// longText does not compress, which would let it fit in an index.
func longText() string {
	random, text := rand.New(rand.NewPCG(1, 2)), make([]byte, 9000)
	for i := range text {
		text[i] = 'a' + byte(random.IntN(26))
	}
	return string(text)
}

// withText gives a copy of a JSON value for each place where its schema takes text, with that text there.
func withText(schema *openapi3.Schema, value any, text string) (variants []any) {
	for _, part := range schema.AllOf {
		variants = append(variants, withText(part.Value, value, text)...)
	}
	if schema.Type.Is("string") && len(schema.Enum) == 0 {
		variants = append(variants, text)
	} else if schema.Items != nil {
		for _, item := range withText(schema.Items.Value, nil, text) {
			variants = append(variants, []any{item})
		}
	}
	object, _ := value.(map[string]any)
	for name, property := range schema.Properties {
		for _, variant := range withText(property.Value, object[name], text) {
			changed := map[string]any{}
			maps.Copy(changed, object)
			changed[name] = variant
			variants = append(variants, changed)
		}
	}
	return variants
}

func specRoutes(t *testing.T) (routes routers.Router) {
	spec, err := openapi3.NewLoader().LoadFromData(rest.Spec)
	if err == nil {
		routes, err = legacy.NewRouter(spec)
	}
	if err != nil {
		t.Fatal(err)
	}
	return routes
}

// XML can hold neither NUL nor broken UTF-8, which leaves the length.
func TestNoLongTextInSOAPFailsPostgres(t *testing.T) {
	t.Parallel()
	n := servertest.Start(t, server.Config{Database: storetest.Postgres(t), AllowLines: []string{"127.0.0.0/8"}})
	n.AddMeter("m1", "tcp://127.0.0.1:4001", 1)
	fill, long := strings.NewReplacer("SELF", n.URL, "GATEWAY", "tcp://127.0.0.1:4001"), longText()
	for _, p := range allPermissions() {
		for _, at := range regexp.MustCompile(`>[^<]+<`).FindAllStringIndex(p.soapContent, -1) {
			if reply := n.SOAP(p.operation, fill.Replace(p.soapContent[:at[0]+1]+long+p.soapContent[at[1]-1:])); reply.Element("code") == "internal" {
				t.Errorf("%s, with long text at %d: %.300s", p.operation, at[0], reply.Body)
			}
		}
	}
}

func TestNoTextInRESTFailsPostgres(t *testing.T) {
	t.Parallel()
	n := servertest.Start(t, server.Config{Database: storetest.Postgres(t), AllowLines: []string{"127.0.0.0/8"}})
	n.AddMeter("m1", "tcp://127.0.0.1:4001", 1)
	routes := specRoutes(t)
	try := func(c servertest.Client, method, path, body string) {
		if reply := c.Plain(method+" "+rest.Prefix+path, body); reply.Status >= 500 {
			t.Errorf("%s %.200s %.200s, with the headers %.100v: %s", method, path, body, c.Header, reply.Body)
		}
	}
	fill, seen := strings.NewReplacer("SELF", n.URL, "GATEWAY", "tcp://127.0.0.1:4001"), map[*openapi3.Operation]bool{}
	long := longText()
	for _, p := range allPermissions() {
		if p.request == "" {
			continue
		}
		method, target, _ := strings.Cut(p.request, " ")
		asked, _ := url.Parse(rest.Prefix + target)
		route, ids, err := routes.FindRoute(&http.Request{Method: method, URL: asked})
		if err != nil {
			t.Fatal(p.request, err)
		} else if seen[route.Operation] {
			continue
		}
		seen[route.Operation] = true
		n.Do("PUT /destinations/d", `{"url": "`+n.URL+`/healthz", "topics": ["meter_back"]}`)
		path, body := strings.TrimPrefix(asked.Path, rest.Prefix), fill.Replace(p.body)
		for _, text := range []string{"m\x00", "m\xff", long} {
			for name := range ids {
				try(n.Client, method, strings.Replace(route.Path, "{"+name+"}", url.PathEscape(text), 1), body)
			}
			for _, parameter := range route.Operation.Parameters {
				query, c := asked.Query(), n.Client
				if parameter.Value.In == openapi3.ParameterInQuery {
					query.Set(parameter.Value.Name, text)
				} else {
					// No client sends a NUL in a header.
					c.Header = http.Header{parameter.Value.Name: {strings.TrimSuffix(text, "\x00")}}
				}
				try(c, method, path+"?"+query.Encode(), body)
			}
			if takes := route.Operation.RequestBody; takes != nil && takes.Value.Content["application/json"] != nil && text != "m\xff" {
				for _, variant := range withText(takes.Value.Content["application/json"].Schema.Value, servertest.Parse[any](t, []byte(cmp.Or(body, "{}"))), text) {
					changed, _ := json.Marshal(variant)
					try(n.Client, method, target, string(changed))
				}
			}
		}
	}
	n.Do("PUT /destinations/d", `{"url": "`+n.URL+`/healthz", "topics": ["meter_back"]}`)
	n.Must(400, "POST /destinations/d/replay", `{"meter": "m\u0000"}`)
}

func TestOverLongAddressIsRefusedWithItsLimit(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		n, long := servertest.Start(t, server.Config{Database: database}), longText()
		n.AddMeter("m", "serial:///dev/"+long[:1986], 1)
		for _, address := range []string{"serial:///dev/" + long[:1987], "serial://north/dev/" + long, "tcp://[::1%25" + long + "]:1"} {
			for request, body := range map[string]string{
				"PUT /meters/m":        `{"line": %q}`,
				"PUT /lines/1":         `{"address": %q}`,
				"POST /scans":          `{"line": %q, "params": {"link_addresses": "1", "keys": [1]}}`,
				"PUT /schedules/s":     `{"cron": "@yearly", "line": %q, "command": {"type": "scan", "params": {"link_addresses": "1", "keys": [1]}}}`,
				"POST /imports/meters": "id,line\nm,%s\n",
			} {
				if reply := n.Do(request, fmt.Sprintf(body, address)); reply.Status != 400 || !strings.Contains(string(reply.Body), "at most 2000") {
					t.Errorf("%s, with %.20s: %d %.300s", request, address, reply.Status, reply.Body)
				}
			}
		}
	})
}

func TestOverLongAddressThatSQLiteHasStillOpens(t *testing.T) {
	t.Parallel()
	n, long := servertest.Start(t, server.Config{}), "serial:///dev/"+longText()
	n.AddMeter("m", "serial:///dev/ttyUSB0", 1)
	n.Stop()
	db, err := store.Open(t.Context(), store.Config{Database: n.Config.Database, SecretKey: storetest.SecretKey, Now: time.Now, Log: n.Config.Log})
	if err != nil {
		t.Fatal(err)
	}
	address, _, err := metering.ParseLine(long)
	if err := cmp.Or(err, db.Fleet.SaveLine(t.Context(), 1, store.LineInput{Address: address}), db.Close()); err != nil {
		t.Fatal(err)
	}
	n = n.Restart()
	wantEqual(t, "line", servertest.Decode[metering.Meter](n.Must(200, "PUT /meters/m", `{"name": "Far"}`)).Line, long)
}
