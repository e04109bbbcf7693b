package sqldb

import (
	"errors"
	"net/url"
	"testing"

	"headend/internal/store/storetest"
)

func TestSettingsAreOursWhateverTheServersDefaults(t *testing.T) {
	t.Parallel()
	// Options stand in for a role's or a database's defaults, which other tests share.
	options := `-cdefault_transaction_isolation=serializable	-cDateStyle=German	-cbytea_output=escape	-cclient_encoding=LATIN1	` +
		`-cstandard_conforming_strings=off	-csynchronous_commit=off	-cidle_session_timeout=1min	-cstatement_timeout=1h`
	db := openTestDB(t, storetest.Postgres(t)+"&lock_timeout=2h&options="+url.QueryEscape(options))
	check := func(c Conn) error {
		for name, want := range map[string]string{
			"transaction_isolation": "read committed", "DateStyle": "ISO, MDY", "bytea_output": "hex", "client_encoding": "UTF8",
			"standard_conforming_strings": "on", "synchronous_commit": "on", "idle_session_timeout": "0",
			"idle_in_transaction_session_timeout": "10s", "statement_timeout": "1h", "lock_timeout": "2h",
		} {
			if got := must(ScanValue[string](c.Row(`SELECT current_setting(?)`, name))); got != want {
				t.Errorf("%s is %q, want %q", name, got, want)
			}
		}
		return nil
	}
	if err := errors.Join(check(db.Read(t.Context())), db.Write(t.Context(), check)); err != nil {
		t.Error(err)
	}
}
