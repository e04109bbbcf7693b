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
	largestTicket     = largestImport * 3 / 2
	importErrorsShown = 500
)

type importPage struct {
	Name       string
	Preview    *service.ImportPreview
	Ticket     string
	Changes    saveChanges
	Errors     []metering.CellError
	MoreErrors int
}

func showImport(req *pageRequest) error {
	return req.render("meter_import", importPage{})
}

func previewImport(req *pageRequest) error {
	name, data, err := uploaded(req, "file", largestImport)
	if err != nil {
		return importFailed(req, err)
	}
	preview, err := req.caller.PreviewImport(req.ctx, data)
	if err == nil && len(preview.First) == 0 {
		err = metering.Invalid("file", "it has headings and no meters; add a row for each")
	}
	if err != nil {
		return importFailed(req, err)
	}
	return req.render("meter_import", importPage{
		Name: name, Preview: &preview, Ticket: req.embedTicket(preview.Ticket),
		Changes: changesOf(preview.SaveReport, false),
	})
}

func confirmImport(req *pageRequest) error {
	_, ticket, err := uploaded(req, "ticket", largestTicket)
	if err != nil {
		return importFailed(req, err)
	}
	// Decoding in place spares a copy. A ticket that is not base64 does not open.
	size, _ := ticketEncoding.Decode(ticket, ticket)
	report, err := req.caller.ConfirmImport(req.ctx, ticket[:size])
	if errors.Is(err, service.ErrNotAgreed) {
		return req.render("meter_import", importPage{
			Preview: &report, Ticket: req.embedTicket(report.Ticket), Changes: changesOf(report.SaveReport, true),
		})
	}
	if err != nil {
		return importFailed(req, err)
	}
	notice := req.locale.T("Imported. New: %d. Changed: %d. Unchanged: %d.", report.Created, report.Updated, report.Unchanged)
	return req.redirect("/meters", notice+withdrawalNotice(req.locale, report.Withdrawn))
}

func importFailed(req *pageRequest, err error) error {
	cells := metering.AsError(err).Cells
	seen := min(len(cells), importErrorsShown)
	return req.renderFailure("meter_import", importPage{Errors: cells[:seen], MoreErrors: len(cells) - seen}, err)
}

// uploaded reads one field of a multipart form into memory: it may hold keys, so it must not go to disk.
func uploaded(req *pageRequest, field string, largest int64) (fileName string, data []byte, err error) {
	if err := req.caller.MayImport(); err != nil {
		return "", nil, err
	}
	req.r.Body = http.MaxBytesReader(req.w, req.r.Body, largest)
	parts, err := req.r.MultipartReader()
	for err == nil {
		var part *multipart.Part
		if part, err = parts.NextPart(); err == nil && part.FormName() == field {
			if data, err = limit.ReadAll(req.ctx, part, req.r.ContentLength, largest); err == nil &&
				(len(data) > 0 || part.FileName() != "") {
				return part.FileName(), data, nil
			}
		}
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge || errors.Is(err, limit.ErrTooLarge) {
		return "", nil, metering.Errorf(metering.CodeTooLarge, "the file is over %d MiB; split it", largestImport>>20)
	} else if metering.CodeOf(err) == metering.CodeTooMany {
		return "", nil, err
	}
	return "", nil, metering.Invalid("file", "%s", req.locale.T("Choose a CSV or xlsx file."))
}
