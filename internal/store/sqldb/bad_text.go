package sqldb

import (
	"errors"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"headend/internal/metering"
)

const (
	notInEncoding   = "22021"
	notTranslatable = "22P05"
	overALimit      = "54000"
)

// NameBadText turns PostgreSQL's refusal of a request's text into an error with the code invalid. It returns any other
// error unchanged. It catches what the checks of single fields miss.
func NameBadText(err error) error {
	failure, is := errors.AsType[*pgconn.PgError](err)
	switch {
	case !is || metering.CodeOf(err) != metering.CodeInternal:
		return err
	case failure.Code == notInEncoding || failure.Code == notTranslatable:
		return metering.Caused(metering.CodeInvalid,
			metering.Messagef("the request holds a NUL, or other text that the database cannot store; send plain UTF-8"), err)
	case failure.Code == overALimit && (strings.HasPrefix(failure.Routine, "index_form_tuple") ||
		failure.Routine == "_bt_check_third_page"):
		return metering.Caused(metering.CodeInvalid,
			metering.Messagef("a name or an address in the request is too long; use at most 2,000 bytes"), err)
	}
	return err
}
