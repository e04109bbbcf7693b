package reading

import (
	"fmt"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// Event gives a log's entry with its meaning. One that no source lists keeps
// its codes, and is named "unknown".
func Event(event asdu.Event, record asdu.Record, zone *time.Location) metering.Event {
	out := metering.Event{Record: int(record), SPA: int(event.SPA), SPQ: int(event.SPQ), SPI: int(event.SPI)}
	out.Time, out.TimeInvalid = Stamp(event.Time, zone)
	words, known := eventWords[eventCode{event.SPA, event.SPQ}]
	switch {
	case known:
		out.Name, out.Description = words[event.SPI&1].name, words[event.SPI&1].description
	case event.SPA == spaInternalFault:
		out.Name, out.Description = "internal_fault", fmt.Sprintf("Internal fault, manufacturer's code %d", event.SPQ)
	default:
		out.Name, out.Description = "unknown", fmt.Sprintf("Unknown event: SPA %d, SPQ %d, SPI %d", event.SPA, event.SPQ, event.SPI)
	}
	return out
}

// The addresses of events.
const (
	spaRestart       = 1
	spaSupply        = 3
	spaClock         = 7
	spaParameters    = 15
	spaSigningKey    = 16
	spaAccess        = 18
	spaInternalFault = 19
	spaProgramming   = 130
)

type eventCode struct{ spa, spq uint8 }

type wording struct{ name, description string }

// eventTable gives an event's words for each value of SPI.
type eventTable map[eventCode][2]wording

func (t eventTable) add(spa, spq uint8, name, description string) {
	t[eventCode{spa, spq}] = [2]wording{{name, description}, {name, description}}
}

func (t eventTable) addState(spa, spq uint8, begins, ends wording) {
	t[eventCode{spa, spq}] = [2]wording{ends, begins}
}

// addContracts adds an event whose qualifier counts up through the three contracts.
func (t eventTable) addContracts(spa, firstSPQ uint8, name, format string) {
	for i, contract := range []string{"I", "II", "III"} {
		t.add(spa, firstSPQ+uint8(i), name, fmt.Sprintf(format, contract))
	}
}

var eventWords = func() eventTable {
	t := eventTable{}
	t.add(spaRestart, 1, "cold_restart", "Restarted, and lost its data")
	t.add(spaRestart, 2, "warm_restart", "Restarted after a loss of power, and kept its data")
	t.add(spaSupply, 0, "supply_lost", "Supply lost, or under its limit")
	for phase := uint8(1); phase <= 3; phase++ {
		t.addState(spaSupply, phase,
			wording{"phase_lost", fmt.Sprintf("No voltage on phase %d", phase)},
			wording{"phase_restored", fmt.Sprintf("Voltage back on phase %d", phase)})
	}
	t.add(spaClock, 2, "clocks_disagree", "The meter's and the recorder's clocks disagree")
	t.add(spaClock, 9, "clock_set_from", "Clock set; this is the old time")
	t.add(spaClock, 11, "clock_set_to", "Clock set; this is the new time")
	t.add(spaParameters, 0, "parameters_changed", "Parameters changed")
	t.add(spaParameters, 1, "ports_changed", "Port settings changed")
	t.add(spaSigningKey, 0, "signing_key_changed", "Signing key replaced")
	t.add(spaAccess, 1, "tampering", "Tampering detected")
	t.addState(spaAccess, 2, wording{"call_began", "Call with a head-end began"},
		wording{"call_ended", "Call with a head-end ended"})
	t.addState(spaAccess, 3,
		wording{"handheld_began", "Contact with a hand-held reader began"},
		wording{"handheld_ended", "Contact with a hand-held reader ended"})
	t.addState(spaAccess, 4, wording{"gps_lost", "GPS link lost"}, wording{"gps_restored", "GPS link back"})

	t.addContracts(spaClock, 21, "billing_closed", "Billing period of contract %s closed by command")
	t.addContracts(spaParameters, 21, "contract_changed", "Parameters of contract %s changed")
	t.addContracts(spaParameters, 24, "powers_changed", "Contracted powers of contract %s changed")
	t.addContracts(spaParameters, 27, "holidays_changed", "Holidays of contract %s changed")
	t.addContracts(spaAccess, 21, "contract_read", "Data of contract %s first sent in a session")

	t.addContracts(spaProgramming, 11, "special_days_changed", "Special days of contract %s changed")
	t.addContracts(spaProgramming, 14, "latent_special_days_changed", "Special days of latent contract %s changed")
	t.addContracts(spaProgramming, 21, "seasons_changed", "Seasons of contract %s changed")
	t.addContracts(spaProgramming, 24, "latent_seasons_changed", "Seasons of latent contract %s changed")
	t.addContracts(spaProgramming, 31, "contract_erased", "Contract %s erased")
	t.addContracts(spaProgramming, 34, "latent_contract_erased", "Latent contract %s erased")
	t.addContracts(spaProgramming, 41, "closing_day_changed", "Closing day of contract %s changed")
	t.addContracts(spaProgramming, 44, "latent_closing_day_changed", "Closing day of latent contract %s changed")
	t.addContracts(spaProgramming, 54, "activation_changed", "Activation date of latent contract %s changed")
	t.add(spaProgramming, 70, "link_address_changed", "Link address changed")
	t.add(spaProgramming, 71, "point_address_changed", "Point address changed")
	t.add(spaProgramming, 72, "write_key_changed", "Write key changed")
	t.add(spaProgramming, 73, "read_key_changed", "Read key changed")
	t.add(spaProgramming, 80, "battery_reset", "Battery reported as replaced")
	t.add(spaProgramming, 81, "automatic_clock_change_changed", "Automatic summer time switched on or off")
	t.add(spaProgramming, 82, "min_minutes_between_closes_changed", "Least time between billing closes changed")
	t.add(spaProgramming, 83, "curve_periods_changed", "Load curve periods changed")
	t.add(spaProgramming, 84, "ratios_changed", "Transformer ratios changed")
	t.add(spaProgramming, 85, "clock_source_changed", "Clock source changed")
	t.add(spaProgramming, 86, "program_label_changed", "Programming label changed")
	t.add(spaProgramming, 87, "push_button_close_changed", "Closing by push button switched on or off")
	t.add(spaProgramming, 100, "outputs_changed", "Outputs reassigned")
	return t
}()
