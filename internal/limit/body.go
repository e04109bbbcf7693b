package limit

import (
	"context"
	"errors"
	"io"
	"net/http"
	"runtime"

	"headend/internal/metering"
)

// parsedSize is how many times its own size a body can take once it is parsed
// as JSON, XML or a form, if it is made of the smallest pieces that there are.
const parsedSize = 40

// ErrTooLarge says that a body is over its limit. The caller says what that is.
var ErrTooLarge = errors.New("the body is too large")

// ReadBody reads the body of a request that is to be parsed, and reserves the memory for that.
func ReadBody(r *http.Request, largest int64) ([]byte, error) {
	if r.ContentLength > largest {
		return nil, ErrTooLarge
	}
	data, err := read(r.Context(), r.Body, r.ContentLength, largest, parsedSize)
	if err != nil {
		return nil, err
	}
	return data, withRequest(r.Context(), func(request *request) error {
		return request.need(r.Context(), max(request.input, parsedSize*int64(len(data))), request.reply)
	})
}

// ReadAll reads what a request sends, up to the largest size. Expected is the most that
// is likely to come, or negative if that is not known. Unless the source is too
// large or there is no memory for it, an error is one of metering.CodeInvalid.
func ReadAll(ctx context.Context, source io.Reader, expected, largest int64) ([]byte, error) {
	return read(ctx, source, expected, largest, 1)
}

// read reserves so many bytes of memory for each that it makes room for.
func read(ctx context.Context, source io.Reader, expected, largest, each int64) ([]byte, error) {
	var data []byte
	for {
		if len(data) == cap(data) {
			size, err := nextSize(ctx, int64(len(data)), expected, largest, each)
			if err != nil {
				// Many clients see no reply until they have sent all that they have.
				_, _ = io.CopyN(io.Discard, source, largest)
				return nil, err
			}
			data = append(Buffer(size), data...)
		}
		n, err := source.Read(data[len(data):cap(data)])
		switch data = data[:len(data)+n]; {
		case int64(len(data)) > largest:
			return nil, ErrTooLarge
		case errors.Is(err, io.EOF):
			return data, nil
		case err != nil:
			return nil, metering.Errorf(metering.CodeInvalid, "the body did not arrive whole: %w", err)
		}
	}
}

// nextSize gives the size for a buffer that is full, with a byte to spare in which to find the end.
func nextSize(ctx context.Context, full, expected, largest, each int64) (size int64, err error) {
	const first = 1 << 10
	known := full <= expected && expected <= largest
	if !known {
		expected = largest
	}
	if size = max(first, 2*full); size >= expected {
		size = expected + 1
	}
	// An anonymous client's word is not taken for its size, and its connection is charged for what does arrive.
	err = withRequest(ctx, func(r *request) error {
		if !r.identified {
			return nil
		}
		if known {
			size = expected + 1
		}
		return r.need(ctx, r.input+each*(size-full), r.reply)
	})
	return size, err
}

// Buffer gives an empty slice with room for so many bytes. Before making a large one it collects the
// garbage: the buffer needs one unbroken stretch of the heap, and the heap would grow to find it.
func Buffer(size int64) []byte {
	const large = 16 << 20
	if size >= large {
		runtime.GC()
	}
	return make([]byte, 0, size)
}
