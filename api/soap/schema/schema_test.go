package schema

import (
	"reflect"
	"slices"
	"testing"
)

type thingBefore struct {
	Name  string
	Sizes []int
}

type thingAfter struct {
	Added map[string]bool
	Sizes []int
	Name  string
}

func describe[T any](t *testing.T, value T) (xsd, message string, unmapped []string) {
	s := New("urn:t", Closed, []Declaration{Record[T]("Thing", "A thing.", "name\nsize")})
	root := s.Reply("Reply", reflect.TypeFor[T]())
	written, err := root.Append(nil, reflect.ValueOf(value))
	if err != nil {
		t.Fatal(err)
	}
	return s.XSD([]Root{root}), string(written), s.Unmapped()
}

func TestFieldAddedLaterChangesNothingAndIsReported(t *testing.T) {
	const want = "<Reply xmlns=\"urn:t\"><thing><name>a&lt;&amp;\uFFFD</name><size>1</size><size>0</size></thing></Reply>"
	schemaBefore, before, none := describe(t, thingBefore{"a<&\x01", []int{1, 0}})
	schemaAfter, after, unmapped := describe(t, thingAfter{Added: map[string]bool{"x": true}, Name: "a<&\x01", Sizes: []int{1, 0}})
	if before != want || after != want || schemaAfter != schemaBefore {
		t.Errorf("before:\n%s%s\nafter:\n%s%s", schemaBefore, before, schemaAfter, after)
	}
	if len(none) > 0 || !slices.Equal(unmapped, []string{"schema.thingAfter.Added"}) {
		t.Errorf("unmapped: %v before, and %v after", none, unmapped)
	}
}
