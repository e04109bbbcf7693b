package explain

import (
	"fmt"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// Object is an object's address and what it stands for.
type Object struct {
	Address asdu.Object `json:"address"`
	Name    string      `json:"name"`
}

func (o Object) String() string { return fmt.Sprintf("%d %s", o.Address, o.Name) }

// Each group numbers its objects from here.
const firstGroupObject = 192

var (
	tariffObjects   = []string{"special_days", "seasons", "erase_contract", "closing_day", "activation", "current_period"}
	accessObjects   = []string{"link_address", "point_address", "write_key", "read_key"}
	instantObjects  = []string{"energy", "power", "voltage_current"}
	recorderObjects = []string{
		"battery_percent", "automatic_clock_change", "min_minutes_between_closes", "alarms", "phase_failure",
		"curve_periods", "ratios", "clock_source", "program_label", "push_button_close",
	}
	groupObjects = map[asdu.Type][]string{
		asdu.TypeTariff: tariffObjects, asdu.TypeSetTariff: tariffObjects,
		asdu.TypeAccess: accessObjects, asdu.TypeSetAccess: accessObjects,
		asdu.TypeRecorder: recorderObjects, asdu.TypeSetRecorder: recorderObjects,
		asdu.TypeInstant: instantObjects,
	}
	blockNames = map[asdu.Object]string{
		asdu.BlockAll:         "block of channels 1 to 8",
		asdu.BlockEnergy:      "block of channels 1 to 6",
		asdu.BlockConsumption: "block of channels 1, 3 and 6",
	}
)

func objectsOf(kind asdu.Type, addresses ...asdu.Object) []Object {
	var objects []Object
	names, grouped := groupObjects[kind]
	for _, address := range addresses {
		name := "unknown"
		switch at := int(address) - firstGroupObject; {
		case grouped && at >= 0 && at < len(names):
			name = names[at]
		case grouped:
		case address >= asdu.FirstChannel && address <= asdu.LastChannel:
			name = metering.Channel(address - asdu.FirstChannel).String()
		case blockNames[address] != "":
			name = blockNames[address]
		}
		objects = append(objects, Object{Address: address, Name: name})
	}
	return objects
}
