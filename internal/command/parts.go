package command

import (
	"context"
	"errors"
	"slices"
	"strings"

	"headend/internal/metering"
)

// Parts tracks a command that reads several things, one in each step.
type Parts struct {
	// Read names the parts that the meter has given.
	Read    []string           `json:"read"`
	Refused []metering.Refusal `json:"refused"`
}

func (p *Parts) begin() {
	if p.Read == nil {
		*p = Parts{Read: []string{}, Refused: []metering.Refusal{}}
	}
}

func (p *Parts) refused(name string) bool {
	return slices.ContainsFunc(p.Refused, func(refusal metering.Refusal) bool { return refusal.Part == name })
}

func (p *Parts) isDone(name string) bool { return slices.Contains(p.Read, name) || p.refused(name) }

// readPart reads one part, unless an earlier attempt has. A refusal or an incomplete list is recorded, and is no
// error. The same goes for an ignored request, once the meter has given another part or an attempt has failed.
func (p *Parts) readPart(ctx context.Context, r *Run, name string, read func() error) error {
	if p.begin(); p.isDone(name) {
		return nil
	}
	if err := r.checkpointIfUnsaved(ctx); err != nil {
		return err
	}
	switch err := read(); {
	case err == nil:
		p.Read = append(p.Read, name)
	case metering.IsRefusal(err), errors.Is(err, metering.ErrIncomplete),
		errors.Is(err, metering.ErrIgnored) && (len(p.Read) > 0 || r.Command.Failures > 0):
		p.Refused = append(p.Refused, metering.RefusalOf(name, err))
	default:
		return err
	}
	r.addReadings()
	return nil
}

// incomplete fails a command once its other parts are in, if a list was not whole.
// A stored refusal keeps only its words, so those are looked for.
func (p *Parts) incomplete() error {
	for _, refusal := range p.Refused {
		if strings.Contains(refusal.Message, metering.ErrIncomplete.Error()) {
			return refusal.Err()
		}
	}
	return nil
}

// allRefused fails a command that got no part at all.
func (p *Parts) allRefused() error {
	if len(p.Read) > 0 || len(p.Refused) == 0 {
		return nil
	}
	first := p.Refused[0]
	if first.Code == metering.CodeNoAnswer {
		// The meter may only have been busy, so the next attempt asks for everything.
		p.Refused = p.Refused[:0]
	}
	return first.Err()
}

// contracts gives the one contract asked for, or all of them for zero.
func contracts(asked int) ([]int, error) {
	switch {
	case asked == 0:
		return []int{1, 2, 3}, nil
	case asked < 0 || asked > metering.Contracts:
		return nil, metering.Invalid("contract", "use 1, 2 or 3, or leave it out for all three")
	}
	return []int{asked}, nil
}
