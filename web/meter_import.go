package web

import (
	"errors"
	"mime/multipart"
	"net/http"

	"headend/internal/limit"
	"headend/internal/metering"
	"headend/internal/service"
)

const (
	largestImport = 64 << 20
	// largestTicket has room for a file that does not compress, in base64.
	largestTicket    = largestImport * 3 / 2
	importErrorsSeen = 500
)

type importPage struct {
	Name       string
	Preview    *service.ImportPreview
	Ticket     string
	Changes    saveChanges
	Errors     []metering.CellError
	MoreErrors int
}

func showImport(v *visit) error {
	return v.render("meter_import", importPage{})
}

func previewImport(v *visit) error {
	name, data, err := uploaded(v, "file", largestImport)
	if err != nil {
		return importFailed(v, err)
	}
	preview, err := v.caller.PreviewImport(v.ctx, data)
	if err == nil && len(preview.First) == 0 {
		err = metering.Invalid("file", "it has headings and no meters; add a row for each")
	}
	if err != nil {
		return importFailed(v, err)
	}
	return v.render("meter_import", importPage{Name: name, Preview: &preview, Ticket: v.carry(preview.Ticket), Changes: changesOf(preview.SaveReport, false)})
}

func confirmImport(v *visit) error {
	_, ticket, err := uploaded(v, "ticket", largestTicket)
	if err != nil {
		return importFailed(v, err)
	}
	// Decoding in place spares a copy. A ticket that is not base64 does not open.
	size, _ := ticketEncoding.Decode(ticket, ticket)
	report, err := v.caller.ConfirmImport(v.ctx, ticket[:size])
	if errors.Is(err, service.ErrNotAgreed) {
		return v.render("meter_import", importPage{Preview: &report, Ticket: v.carry(report.Ticket), Changes: changesOf(report.SaveReport, true)})
	}
	if err != nil {
		return importFailed(v, err)
	}
	notice := v.locale.T("Imported. New: %d. Changed: %d. Unchanged: %d.", report.Created, report.Updated, report.Unchanged)
	return v.redirect("/meters", notice+withdrawalNotice(v.locale, report.Withdrawn))
}

func importFailed(v *visit, err error) error {
	cells := metering.AsError(err).Cells
	seen := min(len(cells), importErrorsSeen)
	return v.renderFailure("meter_import", importPage{Errors: cells[:seen], MoreErrors: len(cells) - seen}, err)
}

// uploaded reads one field of a multipart form into memory: it may hold keys, so it must not go to disk.
func uploaded(v *visit, field string, largest int64) (fileName string, data []byte, err error) {
	if err := v.caller.MayImport(); err != nil {
		return "", nil, err
	}
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, largest)
	parts, err := v.r.MultipartReader()
	for err == nil {
		var part *multipart.Part
		if part, err = parts.NextPart(); err == nil && part.FormName() == field {
			if data, err = limit.ReadAll(v.ctx, part, v.r.ContentLength, largest); err == nil && (len(data) > 0 || part.FileName() != "") {
				return part.FileName(), data, nil
			}
		}
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge || errors.Is(err, limit.ErrTooLarge) {
		return "", nil, metering.Errorf(metering.CodeTooLarge, "the file is over %d MiB; split it", largestImport>>20)
	} else if metering.CodeOf(err) == metering.CodeTooMany {
		return "", nil, err
	}
	return "", nil, metering.Invalid("file", "%s", v.locale.T("Choose a CSV or xlsx file."))
}
