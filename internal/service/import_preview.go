package service

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/base64"
	"io"
	"time"

	"headend/internal/inventory"
	"headend/internal/metering"
)

const (
	rowsPreviewed = 20
	previewLife   = time.Hour
)

// ImportPreview is a dry run, with the file's first rows as they were understood.
type ImportPreview struct {
	ImportReport
	First []inventory.Row
	// Ticket is the file itself, encrypted since it holds keys. So no node has to keep it.
	Ticket string
}

// PreviewImport checks a file as ImportMeters does, and changes nothing.
func (c Caller) PreviewImport(ctx context.Context, data []byte) (ImportPreview, error) {
	report, first, err := c.importFile(ctx, data, true)
	if err != nil {
		return ImportPreview{}, err
	}
	ticket, err := c.ticketFor(data)
	return ImportPreview{ImportReport: report, First: first, Ticket: ticket}, err
}

// ConfirmImport imports the file of a preview that this caller was given, by any node.
func (c Caller) ConfirmImport(ctx context.Context, ticket string) (ImportReport, error) {
	if err := c.MayImport(); err != nil {
		return ImportReport{}, err
	}
	data, valid := c.fileOf(ticket)
	if !valid {
		return ImportReport{}, metering.Invalid("file", "that preview is no longer valid; choose the file again")
	}
	return c.ImportMeters(ctx, data, false)
}

func (c Caller) ticketPurpose() string { return "import:" + c.actor.Name }

// ticketFor dates the ticket in gzip's header.
func (c Caller) ticketFor(data []byte) (string, error) {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	packer.ModTime = c.now()
	if _, err := packer.Write(data); err != nil {
		return "", err
	}
	err := packer.Close()
	return base64.RawURLEncoding.EncodeToString(c.store.Entrust(c.ticketPurpose(), packed.Bytes())), err
}

func (c Caller) fileOf(ticket string) (data []byte, valid bool) {
	sealed, err := base64.RawURLEncoding.DecodeString(ticket)
	if err != nil {
		return nil, false
	}
	packed, err := c.store.Reclaim(c.ticketPurpose(), sealed)
	if err != nil {
		return nil, false
	}
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil || c.now().Sub(unpacker.ModTime) > previewLife {
		return nil, false
	}
	data, err = io.ReadAll(unpacker)
	return data, err == nil
}
