package command

import (
	"encoding/json"
	"maps"
	"slices"

	"headend/internal/metering"
)

// rejectEmptyParams refuses a 0 or an empty text that would silently stand for the
// default: it is more likely a script's unset variable than a choice.
func rejectEmptyParams(given, kept json.RawMessage) error {
	var before, after map[string]json.RawMessage
	if json.Unmarshal(given, &before) != nil || json.Unmarshal(kept, &after) != nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(before)) {
		if value := string(before[name]); after[name] == nil && (value == "0" || value == `""`) {
			return metering.Invalid(name, "%s is not one of its values; give one, or leave it out for the default", value)
		}
	}
	return nil
}
