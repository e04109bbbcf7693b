package metering

import "encoding/json"

// UnmarshalJSON refuses any length but 24, which a plain array would cut or pad.
func (d *DayType) UnmarshalJSON(data []byte) error {
	var periods []int
	if json.Unmarshal(data, &periods) != nil || len(periods) != len(d) {
		return Errorf(CodeInvalid, "a day type is a list of %d tariff periods, one for each hour from 00:00", len(d))
	}
	*d = DayType(periods)
	return nil
}
