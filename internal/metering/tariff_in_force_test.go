package metering

import "testing"

func TestPartialTariffNeverReplacesAWholeOneWithItsSeasons(t *testing.T) {
	// The closing day tells the readings apart.
	whole := func(day, mode string) Tariff {
		return Tariff{Contract: 1, ClosingDay: day, Seasons: &Seasons{Mode: mode}}
	}
	partial, latent, other := whole("1", "yearly"), whole("1", "yearly"), whole("1", "yearly")
	partial.Refused, latent.Latent, other.Contract = []Refusal{{Part: "holidays"}}, true, 2
	for name, c := range map[string]struct {
		newestFirst []Tariff
		want        string
	}{
		"the newest whole one":             {[]Tariff{whole("1", "yearly"), whole("2", "yearly")}, "1"},
		"an earlier whole one":             {[]Tariff{partial, whole("2", "yearly")}, "2"},
		"not one with other seasons":       {[]Tariff{partial, whole("2", "winter_summer"), whole("3", "yearly")}, "1"},
		"not a latent or another contract": {[]Tariff{latent, other, whole("3", "yearly")}, "3"},
	} {
		search := TariffSearch{Contract: 1}
		for _, tariff := range c.newestFirst {
			if search.Consider([]Tariff{tariff}) {
				break
			}
		}
		if search.Found == nil || search.Found.ClosingDay != c.want {
			t.Errorf("%s: found %+v", name, search.Found)
		}
	}
}
