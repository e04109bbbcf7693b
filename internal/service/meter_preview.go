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

// SaveMeterAsAgreed is SaveMeter for a user who is asked first. Agreed is the digest of the withdrawal
// that they were shown, if any. Where the save would withdraw anything else, it gives its report and ErrNotAgreed.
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

// MarshalJSON is needed because the meter's own would otherwise stand for the whole.
func (p MeterPreview) MarshalJSON() ([]byte, error) {
	meter, err := p.Meter.MarshalJSON()
	preview, previewErr := json.Marshal(p.Preview)
	if err = cmp.Or(err, previewErr); err != nil {
		return nil, err
	}
	return metering.WithMember(meter, "preview", preview), nil
}
