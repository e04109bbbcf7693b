package service

import (
	"context"

	"headend/internal/inventory"
)

const rowsPreviewed = 20

// ImportPreview is a dry run, with the file's first rows as they were understood.
type ImportPreview struct {
	ImportReport
	First []inventory.Row
}

// PreviewImport checks a file as ImportMeters does, and changes nothing.
func (c Caller) PreviewImport(ctx context.Context, data []byte) (preview ImportPreview, err error) {
	if preview.ImportReport, err = c.ImportMeters(ctx, data, true); err != nil {
		return preview, err
	}
	file, err := inventory.Read(data)
	preview.First = file.Rows[:min(len(file.Rows), rowsPreviewed)]
	return preview, err
}
