package store

import (
	"encoding/base64"
	"strings"
	"testing"
	"unicode/utf8"

	"headend/internal/metering"
)

func FuzzCursorsSurviveAndHoldOnlyWhatADatabaseTakes(f *testing.F) {
	for _, plain := range []string{`{"n":1,"t":"a","s":2,"i":"m1"}`, `{"t":"feed","s":9,"m":"x","p":1,"d":9,"r":3}`, `{"i":"\u0000"}`, "{\"i\":\"\xff\\ud800\"}", `null`} {
		f.Add(plain)
	}
	f.Fuzz(func(t *testing.T, plain string) {
		storable := func(text string) bool { return utf8.ValidString(text) && !strings.ContainsRune(text, 0) }
		for _, text := range []string{plain, base64.RawURLEncoding.EncodeToString([]byte(plain))} {
			at, pageErr := parseCursor(text)
			if again, err := parseCursor(at.cursor()); pageErr == nil && (err != nil || again != at || !storable(at.Text) || !storable(at.ID)) {
				t.Fatalf("%+v became %+v, %v", at, again, err)
			}
			feed, feedErr := parseFeedCursor(text)
			if again, err := parseFeedCursor(feed.String()); feedErr == nil && (err != nil || again != feed || !storable(feed.ID)) {
				t.Fatalf("%+v became %+v, %v", feed, again, err)
			}
			for _, err := range []error{pageErr, feedErr} {
				if err != nil && metering.AsError(err).Field != "cursor" {
					t.Fatalf("the refusal does not blame the cursor: %v", err)
				}
			}
		}
	})
}
