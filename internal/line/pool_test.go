package line

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"headend/internal/metering"
)

func TestBadPoolIsRefusedByField(t *testing.T) {
	for body, field := range map[string]string{
		`{"id": "a b"}`:                          "id",
		`{"modems": []}`:                         "modems",
		`{"modems": ["modem://gsm/1"]}`:          "modems",
		`{"modems": ["tcp://169.254.7.7:1"]}`:    "modems",
		`{"modems": ["tcp://a:1", "tcp://A:1"]}`: "modems",
		`{"modems": ["tcp://a:1?pause=1s"]}`:     "modems",
		`{"init": ["AT+CPIN=7391\rATZ"]}`:        "init",
		`{"init": ["7391"]}`:                     "init",
		`{"init": ["at d7391"]}`:                 "init",
		`{"dial": "ATD1;+CFUN="}`:                "dial",
		`{"connect_words": []}`:                  "connect_words",
		`{"connect_words": ["busy"]}`:            "connect_words",
		`{"failure_words": [""]}`:                "failure_words",
		`{"guard": "-1s"}`:                       "guard",
	} {
		pool := poolOf("serial:///dev/ttyUSB0")
		must(t, json.Unmarshal([]byte(body), pool))
		_, err := CheckPool(*pool, Rule{})
		if err == nil || metering.AsError(err).Field != field || strings.Contains(err.Error(), "7391") {
			t.Errorf("%s: %v", body, err)
		}
	}
}

func TestPoolGetsDefaultsButKeepsAnEmptyInit(t *testing.T) {
	pool, err := CheckPool(metering.ModemPool{ID: "gsm", Modems: []string{"serial:///dev/ttyUSB0"}, Init: []string{}}, Rule{})
	must(t, err)
	if len(pool.Init) != 0 || pool.Dial != "ATD" || !slices.Contains(pool.FailureWords, "BUSY") {
		t.Errorf("got %+v", pool)
	}
	port, err := parseModem(pool.Modems[0])
	if err != nil || port.Settings.Baud != 9600 || port.Settings.Format != "8N1" {
		t.Errorf("got %+v, %v", port.Settings, err)
	}
}
