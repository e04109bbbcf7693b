package command

import (
	"cmp"
	"context"
	"slices"
	"time"

	"headend/internal/metering"
)

// alternateGrace is how long alternate credentials are kept while the old ones still work. Some meters apply a change
// only after the call has ended.
const alternateGrace = time.Hour

// openMeter opens the meter with the credentials on record, or with the alternate ones that programming left.
func (r *Run) openMeter(ctx context.Context, access Access) (*metering.Contact, error) {
	if candidates := r.credentialCandidates(access); len(candidates) > 1 {
		return r.tryCandidates(ctx, candidates, access)
	}
	return r.Sessions.open(ctx, r.Driver, &r.Meter, access)
}

// tryCandidates tries each until one opens the meter. If none does, it gives the contact made at the address on
// record.
func (r *Run) tryCandidates(
	ctx context.Context, candidates []metering.Credentials, access Access,
) (onRecord *metering.Contact, failure error) {
	var silent *metering.Meter
	for _, candidate := range candidates {
		meter := r.Meter.With(candidate)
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
			r.recordWorkingCredentials(candidate, access)
			return contact, nil
		case ctx.Err() != nil || code == metering.CodeNoConnection || code == metering.CodeInternal:
			return nil, err
		case code == metering.CodeNoAnswer:
			// The meter may still be at the silent address. Reporting the silence has the command tried again.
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

// credentialCandidates gives every mix of the recorded and the alternate credentials, the likeliest first. A meter may
// have taken only part of a change. A read never tries the write key.
func (r *Run) credentialCandidates(access Access) (candidates []metering.Credentials) {
	key := r.Alternate.ReadKey
	if access == Writes {
		key = r.Alternate.WriteKey
	}
	for _, link := range slices.Compact([]*uint16{nil, r.Alternate.LinkAddress}) {
		for _, point := range slices.Compact([]*uint16{nil, r.Alternate.PointAddress}) {
			for _, key := range slices.Compact([]*metering.Key{nil, key}) {
				candidate := metering.Credentials{LinkAddress: link, PointAddress: point, ReadKey: key}
				if access == Writes {
					candidate.ReadKey, candidate.WriteKey = nil, key
				}
				candidates = append(candidates, candidate)
			}
		}
	}
	if r.preferAlternate {
		slices.Reverse(candidates)
	}
	return candidates
}

// recordWorkingCredentials puts the credentials that opened the meter on record. It drops the alternates that are no
// longer in question.
func (r *Run) recordWorkingCredentials(candidate metering.Credentials, access Access) {
	r.Meter = r.Meter.With(candidate)
	f, proven, stale := &r.Alternate, &r.accessUpdate().Proven, r.now().Sub(r.Alternate.Since) > alternateGrace
	settleCredential(&f.LinkAddress, &proven.LinkAddress, candidate.LinkAddress, stale)
	settleCredential(&f.PointAddress, &proven.PointAddress, candidate.PointAddress, stale)
	settleCredential(&f.ReadKey, &proven.ReadKey, candidate.ReadKey, stale && access != Writes)
	settleCredential(&f.WriteKey, &proven.WriteKey, candidate.WriteKey, stale && access == Writes)
	r.setAlternate(*f)
}

// settleCredential records one alternate if it worked. It drops the alternate if it worked or is stale.
func settleCredential[T any](alternate, proven **T, worked *T, stale bool) {
	if *proven = cmp.Or(worked, *proven); worked != nil || stale {
		*alternate = nil
	}
}

func (r *Run) setAlternate(f metering.AlternateCredentials) {
	r.Alternate, r.accessUpdate().Alternate = f, f
}

func (r *Run) accessUpdate() *metering.AccessUpdate {
	if r.pending.Access == nil {
		r.pending.Access = &metering.AccessUpdate{Alternate: r.Alternate}
	}
	return r.pending.Access
}
