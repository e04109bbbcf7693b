package service

import (
	"context"
	"errors"

	"headend/internal/inventory"
	"headend/internal/metering"
	"headend/internal/store"
)

const (
	rowsPreviewed = 20
	importPurpose = "import"
)

// ImportPreview is a dry run, with the file's first rows as they were understood.
type ImportPreview struct {
	ImportReport
	First []inventory.Row
	// Ticket holds the file itself, and what it would withdraw.
	Ticket []byte
}

// PreviewImport checks a file as ImportMeters does, and changes nothing.
func (c Caller) PreviewImport(ctx context.Context, data []byte) (ImportPreview, error) {
	unlock, err := c.lockImports(ctx)
	if err != nil {
		return ImportPreview{}, err
	}
	defer unlock()
	preview, err := c.importFile(ctx, data, store.SaveTerms{DryRun: true})
	if err == nil {
		preview.Ticket, err = c.Ticket(importPurpose, Held{Data: data, Agreed: preview.Withdrawn.Digest})
	}
	return preview, err
}

// ConfirmImport imports the file of a preview that this caller was given. If the import would now withdraw other
// readings than the preview showed, it gives ErrNotAgreed and a new preview.
func (c Caller) ConfirmImport(ctx context.Context, ticket []byte) (ImportPreview, error) {
	unlock, err := c.lockImports(ctx)
	if err != nil {
		return ImportPreview{}, err
	}
	defer unlock()
	held, valid := c.OpenTicket(importPurpose, ticket)
	if !valid {
		return ImportPreview{}, metering.Invalid("file", "that preview is no longer valid; choose the file again")
	}
	outcome, err := c.importFile(ctx, held.Data, store.SaveTerms{Agreed: &held.Agreed})
	if !errors.Is(err, ErrNotAgreed) {
		return outcome, err
	}
	held.Agreed = outcome.Withdrawn.Digest
	if outcome.Ticket, err = c.Ticket(importPurpose, held); err != nil {
		return outcome, err
	}
	return outcome, ErrNotAgreed
}
