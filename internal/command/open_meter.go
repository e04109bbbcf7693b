package command

import (
	"cmp"
	"context"
	"slices"
	"time"

	"headend/internal/metering"
)

// fallbackGrace is how long a fallback outlives signs that the meter did not
// take it, for meters that apply a change only after the call.
const fallbackGrace = time.Hour

// openMeter opens the meter by its record or by its fallback, and notes which worked.
func (r *Run) openMeter(ctx context.Context, access Access) (*metering.Contact, error) {
	if ways := r.credentialCandidates(access); len(ways) > 1 {
		return r.tryWays(ctx, ways, access)
	}
	return r.Sessions.open(ctx, r.Driver, &r.Meter, access)
}

func (r *Run) tryWays(ctx context.Context, ways []metering.Credentials, access Access) (onRecord *metering.Contact, failure error) {
	var silent *metering.Meter
	for _, way := range ways {
		meter := r.Meter.With(way)
		if silent != nil && silent.Address == meter.Address {
			continue
		}
		if other, err := r.otherMeterAt(ctx, meter); err != nil {
			return nil, err
		} else if other != "" && meter.Address != r.Meter.Address {
			continue
		}
		contact, err := r.Sessions.open(ctx, r.Driver, &meter, access)
		switch code := metering.CodeOf(err); {
		case err == nil:
			r.prove(way, access)
			return contact, nil
		case ctx.Err() != nil || code == metering.CodeNoConnection || code == metering.CodeInternal:
			return nil, err
		case code == metering.CodeNoAnswer:
			// Silence leaves the question open, so it outranks a final error.
			if silent = &meter; metering.CodeOf(failure) != code {
				failure = err
			}
		}
		if meter.Address == r.Meter.Address {
			onRecord = cmp.Or(onRecord, contact)
		}
		failure = cmp.Or(failure, err)
	}
	return onRecord, failure
}

// otherMeterAt gives the id of another meter that is on record at a meter's address, if one is.
func (r *Run) otherMeterAt(ctx context.Context, meter metering.Meter) (string, error) {
	meters, err := r.Store.MetersAt(ctx, meter.LineID, meter.LinkAddress)
	for _, other := range meters {
		if other.ID != meter.ID && other.PointAddress == meter.PointAddress {
			return other.ID, err
		}
	}
	return "", err
}

// credentialCandidates gives every mix of record and fallback, the likeliest first: a meter
// need not have taken all of a change. A read never tries the write key.
func (r *Run) credentialCandidates(access Access) (credentialCandidates []metering.Credentials) {
	key := r.Alternate.ReadKey
	if access == Writes {
		key = r.Alternate.WriteKey
	}
	for _, link := range slices.Compact([]*uint16{nil, r.Alternate.LinkAddress}) {
		for _, point := range slices.Compact([]*uint16{nil, r.Alternate.PointAddress}) {
			for _, key := range slices.Compact([]*metering.Key{nil, key}) {
				way := metering.Credentials{LinkAddress: link, PointAddress: point, ReadKey: key}
				if access == Writes {
					way.ReadKey, way.WriteKey = nil, key
				}
				credentialCandidates = append(credentialCandidates, way)
			}
		}
	}
	if r.expectsFallback {
		slices.Reverse(credentialCandidates)
	}
	return credentialCandidates
}

// prove puts on record what has opened the meter, and drops from the fallback what is now settled.
func (r *Run) prove(way metering.Credentials, access Access) {
	r.Meter = r.Meter.With(way)
	f, proven, stale := &r.Alternate, &r.accessUpdate().Proven, r.now().Sub(r.Alternate.Since) > fallbackGrace
	settle(&f.LinkAddress, &proven.LinkAddress, way.LinkAddress, stale)
	settle(&f.PointAddress, &proven.PointAddress, way.PointAddress, stale)
	settle(&f.ReadKey, &proven.ReadKey, way.ReadKey, stale && access != Writes)
	settle(&f.WriteKey, &proven.WriteKey, way.WriteKey, stale && access == Writes)
	r.setFallback(*f)
}

func settle[T any](fallback, proven **T, worked *T, stale bool) {
	if *proven = cmp.Or(worked, *proven); worked != nil || stale {
		*fallback = nil
	}
}

func (r *Run) setFallback(f metering.AlternateCredentials) {
	r.Alternate, r.accessUpdate().Alternate = f, f
}

func (r *Run) accessUpdate() *metering.AccessUpdate {
	if r.pending.Access == nil {
		r.pending.Access = &metering.AccessUpdate{Alternate: r.Alternate}
	}
	return r.pending.Access
}
