package metering

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestAMessageGivesTheSameEnglishAsSprintf(t *testing.T) {
	t.Parallel()
	for want, m := range map[string]Message{
		`"a\"b" is 07, +1.5 s or 10% out`: Messagef("%q is %02d, %+.1f s or %d%% out", `a"b`, 7, 1.5, 10),
		`refused "read clock": 100%`:      Messagef("refused %q: %s", Phrase("read clock"), Phrase("100%")),
		"b a":                             Messagef("%[2]s %[1]s", "a", "b"),
		"a %d; b; EOF":                    JoinMessages([]Message{{Text: "a %d"}, Messagef("b"), MessageOf(io.EOF)}, "; "),
	} {
		if got := m.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAnErrorKeepsItsIDThroughEveryWrapper(t *testing.T) {
	t.Parallel()
	inner := Errorf(CodeInvalid, "give 1 to %d", 9)
	want := Message{ID: "give 1 to %d", Args: []Message{{Text: "9"}}}
	var holds func(Message) bool
	holds = func(m Message) bool { return reflect.DeepEqual(m, want) || slices.ContainsFunc(m.Args, holds) }
	for english, err := range map[string]error{
		"give 1 to 9":            AsError(inner),
		"meter m1: give 1 to 9":  Wrapf(inner, "meter %s", "m1"),
		"params.n: give 1 to 9":  UnderField("params", UnderField("n", inner)),
		"n: give 1 to 9":         Invalid("n", "%v", inner),
		"a library: give 1 to 9": AsError(fmt.Errorf("a library: %w", inner)),
		"give 1 to 9\nEOF":       errors.Join(inner, io.EOF),
	} {
		m := MessageOf(err)
		if err.Error() != english || m.String() != english || !holds(m) || CodeOf(err) != CodeInvalid {
			t.Errorf("%s: got %q and %#v", english, err, m)
		}
	}
	if !errors.Is(Wrapf(Problemf("lost (%w)", io.EOF), "meter %s", "m1"), io.EOF) || Wrapf(nil, "meter %s", "m1") != nil {
		t.Error("a wrapper lost the cause, or made an error of none")
	}
}

func TestAMessageHoldsNoKey(t *testing.T) {
	t.Parallel()
	key := Key(12345678)
	stored, err := json.Marshal(MessageOf(Errorf(CodeWrongKey, "%d, %v, %s and %v", key, &key, key, []Key{key})))
	if err != nil || strings.Contains(string(stored), "12345678") || strings.Count(string(stored), MaskedKey) != 4 {
		t.Errorf("got %s, %v", stored, err)
	}
}

func TestAnErrorsMessageIsBounded(t *testing.T) {
	t.Parallel()
	deep := Problemf("first")
	for range 1000 {
		deep = Wrapf(deep, "again")
	}
	wide := Problemf("%s", JoinMessages(slices.Repeat([]Message{{Text: "m1"}}, 100_000), ", "))
	long := Invalid("name", "%q is not an id", strings.Repeat("ñ", 1<<20))
	for _, err := range []error{deep, wide, long} {
		if size, depth := MessageOf(err).measure(); size > largestMessage || depth > deepestMessage {
			t.Errorf("%.20s has %d bytes in %d levels", err, size, depth)
		}
	}
	if got := MessageOf(long).Args[1].ID; got != "%q is not an id" {
		t.Errorf("a long value cost the message its id: %q", got)
	}
}

func BenchmarkErrorf(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		_ = Errorf(CodeNotFound, "there is no %s %q", Phrase("meter"), "m1")
	}
}
