package metering

import (
	"strings"
	"testing"
)

func TestBadJSONIsBlamedOnItsExactPlace(t *testing.T) {
	t.Parallel()
	day := "[" + strings.Repeat("1,", 23) + "1]"
	for _, c := range []struct{ contract, field, words string }{
		{`{"seasons": {"day_types": [` + day + `, [1, 2]]}}`, "seasons.day_types.1", "24 tariff periods"},
		{`{"special_days": {"day_types": ["918273645"]}}`, "special_days.day_types.0", "24 tariff periods"},
		{`{"seasons": {"seasons": [{"month": 1}, {"day": 1, "month": 918273645.5}]}}`, "seasons.seasons.1.month", "a whole number"},
		{`{"seasons": {"seasons": [{}, {"mont": {"a": [1]}}]}}`, "seasons.seasons.1.mont", "no such field"},
		{`{"holidays": {"month": 1}}`, "holidays", "a list"},
		{`{"contract": [[[1]]]}`, "contract", "a whole number"},
		{`{"contract": "one", "contract": 1}`, "contract", "a whole number"},
		{`{"activation": "2027-01-01"}`, "activation", "with its offset"},
		{`{"activation": 918273645}`, "activation", "with its offset"},
	} {
		err := AsError(DecodeJSON([]byte(`{"contracts": [{"contract": 1}, `+c.contract+`]}`), new(Settings)))
		if err == nil || err.Code != CodeInvalid || err.Field != "contracts.1."+c.field || !strings.Contains(err.Message, c.words) || strings.Contains(err.Message, "918273645") {
			t.Errorf("%s: got %+v", c.contract, err)
		}
	}
}
