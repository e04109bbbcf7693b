package soap

import (
	"cmp"

	"headend/api/soap/schema"
	"headend/internal/metering"
)

// nothing is a message with no elements.
type nothing struct{}

// idempotent is embedded in the requests that can safely be repeated.
type idempotent struct {
	MessageID string `xsd:"?" doc:"The caller's own id for this request. For seven days, a repeat by the same token gives what the first one made, and does nothing more."`
}

func (c call) key(in idempotent) string { return cmp.Or(in.MessageID, c.messageID) }

type paging struct {
	Limit  int    `xsd:"?" doc:"The most items in a page."`
	Cursor string `xsd:"?" doc:"The previous page's next."`
}

func (p paging) page() metering.Paging { return metering.Paging(p) }

// pageOf declares a page of a list, which repeats the named element.
func pageOf[T any](element string) schema.Declaration {
	return schema.Part[metering.Page[T]](element + "=Items\nnext The cursor of the next page. The last page has none.")
}

// saved is the answer to an operation that adds or changes a thing.
type saved[T any] struct {
	Item    T
	Created bool
}

func savedAs[T any](element string) schema.Declaration {
	return schema.Part[saved[T]](element + "=Item\ncreated False if it was there before.")
}

func save[T any](item T, created bool, err error) (saved[T], error) {
	return saved[T]{item, created}, err
}
