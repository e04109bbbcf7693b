package service

import (
	"cmp"
	"context"
	"encoding/json"

	"headend/internal/metering"
	"headend/internal/store"
)

// ErrNotAgreed says that nothing was saved, since that would withdraw readings that the user has not agreed to lose.
var ErrNotAgreed = store.ErrNotAgreed

// MeterPreview is a meter as a save would leave it, with what would change.
type MeterPreview struct {
	metering.Meter
	Preview metering.SaveReport `json:"preview"`
}

// PreviewMeter checks a meter as SaveMeter does, and changes nothing.
func (c Caller) PreviewMeter(ctx context.Context, in metering.MeterInput) (MeterPreview, error) {
	saved, err := c.saveMeter(ctx, in, store.SaveTerms{DryRun: true})
	return MeterPreview{Meter: c.withCapabilities(saved.Last), Preview: saved.SaveReport}, err
}

// SaveMeterAsAgreed is SaveMeter for a user who must confirm a loss of readings. Agreed is the digest of the
// withdrawal that they were shown, if any. If the save would withdraw anything else, it saves nothing, and gives its
// report with ErrNotAgreed.
func (c Caller) SaveMeterAsAgreed(ctx context.Context, in metering.MeterInput, agreed string) (metering.SaveReport, error) {
	saved, err := c.saveMeter(ctx, in, store.SaveTerms{Agreed: &agreed})
	return saved.SaveReport, err
}

// PreviewAdoption checks an adoption as Adopt does, and changes nothing.
func (c Caller) PreviewAdoption(ctx context.Context, id int64, in metering.MeterInput) (MeterPreview, error) {
	_, in, err := c.adoption(ctx, id, in)
	if err != nil {
		return MeterPreview{}, err
	}
	return c.PreviewMeter(ctx, in)
}

// PreviewDeletion says what DeleteMeter would destroy, and changes nothing.
func (c Caller) PreviewDeletion(ctx context.Context, id string, purge bool) (metering.DeletionPreview, error) {
	if err := c.requireRole(metering.Admin, "deleting a meter"); err != nil {
		return metering.DeletionPreview{}, err
	}
	return c.store.Fleet.PreviewDeletion(ctx, id, purge)
}

// MarshalJSON adds the preview to the meter's JSON. Without it, the embedded meter's method would leave the preview
// out.
func (p MeterPreview) MarshalJSON() ([]byte, error) {
	meter, err := p.Meter.MarshalJSON()
	preview, previewErr := json.Marshal(p.Preview)
	if err = cmp.Or(err, previewErr); err != nil {
		return nil, err
	}
	return metering.WithMember(meter, "preview", preview), nil
}
