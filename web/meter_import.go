package web

import (
	"crypto/rand"
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"sync"
	"time"

	"headend/internal/metering"
	"headend/internal/service"
)

const (
	largestImport    = 64 << 20
	previewLife      = 15 * time.Minute
	importErrorsSeen = 500
)

type importPage struct {
	Name, Ticket string
	Preview      *service.ImportPreview
	Errors       []metering.CellError
	MoreErrors   int
}

// previewedFiles holds each user's last file until it is confirmed. It has
// keys in it, so it can go neither back to the browser nor to disk.
type previewedFiles struct{ byUser sync.Map }

type previewedFile struct {
	ticket string
	data   []byte
}

func showImport(v *visit) error {
	return v.render("meter_import", importPage{})
}

func (p *previewedFiles) preview(v *visit) error {
	name, data, err := uploadedInventory(v)
	if err != nil {
		return importFailed(v, err)
	}
	preview, err := v.caller.PreviewImport(v.ctx, data)
	if err != nil {
		return importFailed(v, err)
	}
	user, ticket := v.caller.Actor().Name, rand.Text()
	p.byUser.Store(user, &previewedFile{ticket, data})
	time.AfterFunc(previewLife, func() { p.take(user, ticket) })
	return v.render("meter_import", importPage{Name: name, Ticket: ticket, Preview: &preview})
}

func (p *previewedFiles) take(user, ticket string) (data []byte, held bool) {
	stored, _ := p.byUser.Load(user)
	if file, is := stored.(*previewedFile); is && file.ticket == ticket && p.byUser.CompareAndDelete(user, file) {
		return file.data, true
	}
	return nil, false
}

func (p *previewedFiles) confirm(v *visit) error {
	data, held := p.take(v.caller.Actor().Name, v.value("ticket"))
	if !held {
		return importFailed(v, metering.Invalid("file", "%s", v.locale.T("That preview is no longer held. Choose the file again.")))
	}
	report, err := v.caller.ImportMeters(v.ctx, data, false)
	if err != nil {
		return importFailed(v, err)
	}
	return v.redirect("/meters", v.locale.T("Imported. New: %d. Changed: %d. Unchanged: %d.", report.Created, report.Updated, report.Unchanged))
}

func importFailed(v *visit, err error) error {
	cells := metering.AsError(err).Cells
	seen := min(len(cells), importErrorsSeen)
	return v.renderFailure("meter_import", importPage{Errors: cells[:seen], MoreErrors: len(cells) - seen}, err)
}

func uploadedInventory(v *visit) (name string, data []byte, err error) {
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, largestImport)
	parts, err := v.r.MultipartReader()
	for err == nil {
		var part *multipart.Part
		if part, err = parts.NextPart(); err == nil && part.FormName() == "file" && part.FileName() != "" {
			if data, err = io.ReadAll(part); err == nil {
				return part.FileName(), data, nil
			}
		}
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return "", nil, metering.Errorf(metering.CodeTooLarge, "the file is over %d MiB; split it", largestImport>>20)
	}
	return "", nil, metering.Invalid("file", "%s", v.locale.T("Choose a CSV or xlsx file."))
}
