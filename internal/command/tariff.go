package command

import (
	"context"
	"fmt"
	"time"

	"headend/internal/metering"
)

// ReadTariff reads the contracts' tariffs.
var ReadTariff = define[metering.TariffReader](readTariff, Type{
	Name: "read_tariff", Label: "Read tariff", Role: metering.Operator, Inputs: []Input{contractInput},
})

// TariffParams are those of read_tariff.
type TariffParams struct {
	Contract int `json:"contract,omitempty"`
	// Only is "active" or "latent", to leave the other out.
	Only string `json:"only,omitempty"`
}

// TariffResult is the result of read_tariff.
type TariffResult struct {
	Contracts []metering.Tariff `json:"contracts"`
	Parts
}

func (p TariffParams) check(*time.Location, time.Time) error {
	if p.Only != "" && p.Only != "active" && p.Only != "latent" {
		return metering.Invalid("only", "use active or latent, or leave it out for both")
	}
	_, err := contracts(p.Contract)
	return err
}

func readTariff(ctx context.Context, r *Run, p TariffParams, result *TariffResult) error {
	if result.Contracts == nil {
		result.Contracts = []metering.Tariff{}
	}
	asked, _ := contracts(p.Contract)
	for _, version := range []string{"active", "latent"} {
		if p.Only != "" && p.Only != version {
			continue
		}
		for _, contract := range asked {
			err := result.readPart(ctx, r, fmt.Sprintf("contract_%d_%s", contract, version), func() error {
				tariff, err := session[metering.TariffReader](r).ReadTariff(ctx, contract, version == "latent")
				if err == nil {
					result.Contracts = append(result.Contracts, tariff)
				}
				return err
			})
			if err != nil {
				return err
			}
		}
	}
	if err := result.allRefused(); err != nil {
		return err
	}
	r.snapshot(metering.SnapshotTariff)
	return nil
}
