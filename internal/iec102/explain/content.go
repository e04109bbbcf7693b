package explain

import (
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
)

// Content is what a message's body says. Only the fields of its type are set.
// Readings have the same form as in the API.
type Content struct {
	// Key is always masked.
	Key     string   `json:"key,omitempty"`
	Objects []Object `json:"objects,omitempty"`
	From    *Time    `json:"from,omitempty"`
	To      *Time    `json:"to,omitempty"`
	Clock   *Time    `json:"clock,omitempty"`

	Identity     *metering.Identity        `json:"identity,omitempty"`
	Intervals    []Interval                `json:"intervals,omitempty"`
	Events       []metering.Event          `json:"events,omitempty"`
	Billing      []metering.Billing        `json:"billing,omitempty"`
	Instant      *metering.Instant         `json:"instant,omitempty"`
	Device       *metering.Device          `json:"device,omitempty"`
	Ports        *Ports                    `json:"ports,omitempty"`
	ClockChanges *metering.ClockChanges    `json:"clock_changes,omitempty"`
	Parameters   *metering.PointParameters `json:"point_parameters,omitempty"`
	Access       *Access                   `json:"access,omitempty"`
	Recorder     *metering.Recorder        `json:"recorder,omitempty"`
	Outputs      []metering.Output         `json:"outputs,omitempty"`
	Tariff       *metering.Tariff          `json:"tariff,omitempty"`

	// Body is the hex of a body whose layout is not known.
	Body string `json:"body,omitempty"`
}

// Time is a time tag, with its instant if it has one.
type Time struct {
	Time time.Time `json:"time,omitzero"`
	// Raw is the tag's fields, where they make no date.
	Raw     string `json:"raw,omitempty"`
	Summer  bool   `json:"summer"`
	Invalid bool   `json:"invalid"`
	// SummerWrong is set when the summer bit contradicts the date.
	SummerWrong bool `json:"summer_wrong,omitempty"`
}

// Ports are the port settings in a write.
type Ports struct {
	Port1       metering.Port `json:"port_1"`
	Port2       metering.Port `json:"port_2"`
	OpticalPort metering.Port `json:"optical_port"`
}

// Access holds addresses, and keys that always show as masked.
type Access struct {
	LinkAddress  *uint16       `json:"link_address,omitempty"`
	PointAddress *uint16       `json:"point_address,omitempty"`
	WriteKey     *metering.Key `json:"write_key,omitempty"`
	ReadKey      *metering.Key `json:"read_key,omitempty"`
}

func timeOf(tag asdu.Time, zone *time.Location) *Time {
	out := &Time{Summer: tag.Summer}
	out.Time, out.Invalid = reading.Programmed(tag, zone)
	out.SummerWrong = !out.Time.IsZero() && out.Time.IsDST() != tag.Summer
	if out.Time.IsZero() && !tag.IsZero() {
		out.Raw = tag.String()
	}
	return out
}

// withOwnOffset gives a meter's time with the offset that its summer bit claims,
// which is the instant that the master takes.
func withOwnOffset(tag asdu.Time, zone *time.Location) time.Time {
	wall, _ := tag.Reading()
	instant, _ := tag.Instant(zone)
	return instant.In(time.FixedZone("", int(wall.Sub(instant)/time.Second)))
}

func (c *Content) setRange(r asdu.Range, zone *time.Location) {
	c.From, c.To = timeOf(r.From, zone), timeOf(r.To, zone)
}

func contentOf(message asdu.ASDU, zone *time.Location) (c Content, err error) {
	body, err := message.Decode()
	if group, ok := body.(asdu.Group); ok {
		c.Objects = objectsOf(message.Type, asdu.Present(group)...)
	}
	switch body := body.(type) {
	case nil:
		if err == nil && !message.Type.HoldsKey() && len(message.Body) != keySize {
			c.Body = hexOf(message.Body, mask{})
		}
	case *asdu.Login:
		c.Key = metering.MaskedKey
	case *asdu.Objects:
		c.Objects = objectsOf(message.Type.Answer(), *body...)
	case *asdu.TotalsRange:
		for object := int(body.First); object <= int(body.Last); object++ {
			c.Objects = append(c.Objects, objectsOf(message.Type, asdu.Object(object))...)
		}
		c.setRange(body.Range, zone)
	case *asdu.BlocksRange:
		c.Objects = objectsOf(message.Type, body.Block)
		c.setRange(body.Range, zone)
	case *asdu.EventRange:
		c.setRange(body.Range, zone)
	case *asdu.Range:
		c.setRange(*body, zone)
	case *asdu.Clock:
		c.Clock = timeOf(body.Time, zone)
		if message.Type == asdu.TypeClock && c.Clock.SummerWrong {
			c.Clock.Time = withOwnOffset(body.Time, zone)
		}
	default:
		c.setSettings(body, message.Record, zone)
		err = c.setReadings(body, message.Header, zone)
	}
	return c, err
}

func (c *Content) setReadings(body asdu.Body, header asdu.Header, zone *time.Location) error {
	switch body := body.(type) {
	case *asdu.Totals:
		c.Intervals = []Interval{intervalOf(body.Totals, body.End, zone)}
		return reading.CheckChannels(body.Totals)
	case *asdu.Blocks:
		for _, block := range *body {
			c.Objects = objectsOf(header.Type, block.Object)
			c.Intervals = append(c.Intervals, intervalOf(block.Totals[:], block.End, zone))
		}
	case *asdu.Events:
		for _, event := range *body {
			c.Events = append(c.Events, reading.Event(event, header.Record, zone))
		}
	case *asdu.Billing:
		for _, record := range *body {
			billing, err := reading.Billing(record, header, zone)
			if err != nil {
				return err
			}
			c.Billing = append(c.Billing, billing)
		}
	case *asdu.Instant:
		c.Instant = new(reading.Instant(*body, zone))
	}
	return nil
}

func (c *Content) setSettings(body asdu.Body, record asdu.Record, zone *time.Location) {
	switch body := body.(type) {
	case *asdu.Identity:
		c.Identity = new(reading.Identity(*body))
	case *asdu.Configuration:
		c.Device = new(reading.Device(*body))
	case *asdu.Ports:
		device := reading.Device(asdu.Configuration{Ports: *body})
		c.Ports = &Ports{Port1: device.Port1, Port2: device.Port2, OpticalPort: device.OpticalPort}
	case *asdu.ClockChanges:
		c.ClockChanges = new(reading.ClockChanges(*body, zone))
	case *asdu.PointParameters:
		c.Parameters = new(reading.Point(*body))
	case *asdu.Access:
		c.Access = new(Access(*body))
	case *asdu.Recorder:
		c.Recorder = new(reading.Recorder(*body))
	case *asdu.Outputs:
		c.Outputs = reading.Outputs(*body)
	case *asdu.Tariff:
		c.Tariff = new(reading.Tariff(record, *body, nil, asdu.Powers{}, zone))
	case *asdu.Holidays:
		c.Tariff = new(reading.Tariff(record, asdu.Tariff{}, *body, asdu.Powers{}, zone))
	case *asdu.Powers:
		c.Tariff = new(reading.Tariff(record, asdu.Tariff{}, nil, *body, zone))
	}
}
