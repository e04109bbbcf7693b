package servertest

import (
	"fmt"
	"net/http"
	"time"

	"headend/internal/server/servertest/example"
)

// HouseholdPassphrase opens the meter that Household gives.
const HouseholdPassphrase = "open-sesame"

// Household gives a meter of the example protocol at station A7. It imports 350 Wh each quarter-hour, and 1 Wh more on
// the hour. Its registers have more digits than a float holds. It has no reading for 03:00 on 9 June 2026.
func Household() example.Meter {
	start, lost := Time("2026-01-01T00:00:00+01:00"), Time("2026-06-09T03:00:00+02:00")
	return example.Meter{Station: "A7", Passphrase: HouseholdPassphrase, Serial: "EX-0001", Reading: func(end time.Time) []int64 {
		if end.Equal(lost) {
			return nil
		}
		n := int64(end.Sub(start) / (15 * time.Minute))
		const status, imported = 0, 9_007_199_000_000_001
		return []int64{status, imported + 350*n + n/4, 2 * n, 41 * n, 0, 7 * n, 1000 * n, 353 * n, 2297, 152, 985, 4999, 1404}
	}}
}

// AddHousehold starts the Household meter, and adds it to the node.
func (c Client) AddHousehold(id string) {
	c.tb.Helper()
	c.Must(http.StatusCreated, "PUT /meters/"+id, fmt.Sprintf(`{"protocol": "example", "line": %q, "example": {"station": "A7", "passphrase": %q}}`,
		Household().Listen(c.tb), HouseholdPassphrase))
}
