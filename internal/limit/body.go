package limit

import (
	"context"
	"errors"
	"io"
	"net/http"
	"runtime"

	"headend/internal/metering"
)

// parsedSizeFactor is how many times its own size a body can take, at worst, once parsed as JSON, XML or a form.
const parsedSizeFactor = 40

// ErrTooLarge says that a body is over its limit. The caller tells the user what the limit is.
var ErrTooLarge = errors.New("the body is too large")

// ReadBody reads the body of a request that is to be parsed, and reserves the memory for that.
func ReadBody(r *http.Request, largest int64) ([]byte, error) {
	if r.ContentLength > largest {
		return nil, ErrTooLarge
	}
	data, err := read(r.Context(), r.Body, r.ContentLength, largest, parsedSizeFactor)
	if err != nil {
		return nil, err
	}
	return data, withRequest(r.Context(), func(request *request) error {
		return request.reserve(r.Context(), max(request.input, parsedSizeFactor*int64(len(data))), request.reply)
	})
}

// ReadAll reads a request's data, up to largest bytes. Expected is its likely size, or negative if that is not known.
// The error is ErrTooLarge, or has the code metering.CodeTooMany if there is no memory, or else metering.CodeInvalid.
func ReadAll(ctx context.Context, source io.Reader, expected, largest int64) ([]byte, error) {
	return read(ctx, source, expected, largest, 1)
}

// read reads source into a growing buffer. It reserves factor bytes of memory for each byte of the buffer.
func read(ctx context.Context, source io.Reader, expected, largest, factor int64) ([]byte, error) {
	var data []byte
	for {
		if len(data) == cap(data) {
			size, err := nextSize(ctx, int64(len(data)), expected, largest, factor)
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

// nextSize gives the next size of a buffer that is full, and reserves the memory. One spare byte lets the reader find
// the end.
func nextSize(ctx context.Context, full, expected, largest, factor int64) (size int64, err error) {
	const first = 1 << 10
	known := full <= expected && expected <= largest
	if !known {
		expected = largest
	}
	if size = max(first, 2*full); size >= expected {
		size = expected + 1
	}
	// An anonymous client's Content-Length is not trusted. Its connection is charged for the bytes that do arrive.
	err = withRequest(ctx, func(r *request) error {
		if !r.identified {
			return nil
		}
		if known {
			size = expected + 1
		}
		return r.reserve(ctx, r.input+factor*(size-full), r.reply)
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
