package soap

import (
	"encoding/json"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"headend/api/soap/schema"
	"headend/internal/command"
	"headend/internal/metering"
)

// These types stand for what two later releases add.
type (
	valveParams struct {
		Valve int  `json:"valve"`
		Shut  bool `json:"shut"`
	}
	ValveResult struct {
		Valves []Valve `json:"valves" xsd:"valve"`
	}
	Valve struct {
		Shut bool             `json:"shut"`
		Flow metering.Decimal `json:"flow"`
	}
	hummingParams struct {
		HummingSeconds int `json:"humming_seconds"`
	}
	HummingResult struct {
		Pitch metering.Decimal `json:"pitch"`
	}
	laterCommandPage struct {
		metering.Page[metering.Command]
		Total int
	}
)

// laterContract is an endpoint as it might be one release from now, or two.
func laterContract(t *testing.T, e endpoint, releases int) *contract {
	edition := nextEdition(t)
	plus := strings.Repeat("+", edition)
	commands := append(slices.Clone(command.Types()), []command.Type{
		{Name: "set_valve", SOAPEdition: edition, Params: reflect.TypeFor[valveParams](), Result: reflect.TypeFor[ValveResult]()},
		{Name: "read_humming", SOAPEdition: edition + 1, Params: reflect.TypeFor[hummingParams](), Result: reflect.TypeFor[HummingResult]()},
	}[:releases]...)
	c := newContract(e, commands,
		schema.Record[metering.Error]("Error", "", "code\nmessage\n"+plus+"field"),
		schema.Part[laterCommandPage]("command=Items\nnext\n"+plus+"total"))
	c.operations[slices.IndexFunc(c.operations, named("ListCommands"))].output = c.schema.Reply("ListCommandsResponse", reflect.TypeFor[laterCommandPage]())
	return c
}

func laterCommand(typeName, params, result string) metering.Command {
	at := time.Date(2026, 6, 10, 8, 0, 0, 0, time.UTC)
	return metering.Command{
		ID: typeName, CheckedRequest: metering.CheckedRequest{Type: typeName, Params: json.RawMessage(params)}, Result: json.RawMessage(result),
		Status: metering.Succeeded, CreatedAt: at, NotBefore: at, Deadline: at,
	}
}

func laterCommands() []metering.Command {
	commands := []metering.Command{
		laterCommand("set_valve", `{"valve": 2, "shut": false}`, `{"valves": [{"shut": true, "flow": 0}, {"shut": false, "flow": 0.125}]}`),
		laterCommand("read_humming", `{"humming_seconds": 9}`, `{"pitch": 49.98}`),
		laterCommand("read_identity", `{}`, `{"serial": "1001"}`),
	}
	commands[1].Status = "paused"
	commands[2].Error = &metering.Error{Code: "no_answer", Message: "silence", Field: "line"}
	return commands
}

func written(t *testing.T, c *contract, operation string, reply any) (string, error) {
	op, err := c.lookup(operation)
	if err != nil {
		t.Fatal(err)
	}
	body, err := finishEnvelope(soap11.open(""), op.output, reflect.ValueOf(reply))
	return string(body), err
}

// LaterRelease gives the WSDL of /soap/2 one release from now and two, and the second release's reply to ListCommands.
func LaterRelease(t *testing.T) (next, afterNext, reply string) {
	next, err := laterContract(t, endpoint2, 1).describeService()
	if err != nil {
		t.Fatal(err)
	}
	c := laterContract(t, endpoint2, 2)
	if afterNext, err = c.describeService(); err != nil {
		t.Fatal(err)
	}
	if reply, err = written(t, c, "ListCommands", laterCommandPage{metering.Page[metering.Command]{Items: laterCommands(), Next: "more"}, 7}); err != nil {
		t.Fatal(err)
	}
	if broken := slices.Concat(brokenPromises(t, readPromised(t, promisedWSDL), next), brokenPromises(t, next, afterNext)); broken != nil {
		t.Errorf("the later releases break %q", broken)
	}
	return next, afterNext, reply
}

// LaterRequest gives the JSON that the second release makes of a request.
func LaterRequest(t *testing.T, r *http.Request) (json.RawMessage, error) {
	in, err := readRequest(r)
	if err != nil {
		return nil, err
	}
	op, err := laterContract(t, endpoint2, 2).lookup(in.content.Name.Local)
	if err != nil {
		return nil, err
	}
	return op.input.JSON(in.content, nil)
}

func TestSOAP1KnowsNothingOfALaterTypeOfCommand(t *testing.T) {
	c, commands := laterContract(t, endpoint1, 2), laterCommands()
	if described, err := c.describeService(); err != nil || strings.Contains(described, "alve") || strings.Contains(described, "extension") {
		t.Errorf("the WSDL has grown: %v", err)
	}
	list, err := written(t, c, "ListCommands", laterCommandPage{metering.Page[metering.Command]{Items: commands, Next: "more"}, 7})
	if err != nil || strings.Count(list, "<command>") != 1 || !strings.Contains(list, "<message>silence</message></error></command><next>more</next></List") {
		t.Errorf("a list gives %s, %v", list, err)
	}
	if _, err := written(t, c, "GetCommand", commands[0]); metering.CodeOf(err) != metering.CodeUnsupported || !strings.Contains(err.Error(), "use /soap/2") {
		t.Errorf("one command gives %v", err)
	}
	ended := metering.Notification{Type: "command_ended", Data: metering.NotificationData{Meter: "m1", Command: &commands[0]}}
	if body, err := c.notify.Append(nil, reflect.ValueOf(ended)); err != nil || !strings.Contains(string(body), "<data><meterId>m1</meterId></data>") {
		t.Errorf("a notification gives %s, %v", body, err)
	}
}
