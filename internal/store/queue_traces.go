package store

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"sync"

	"headend/internal/metering"
)

const tracesPerCommand = 5

// compressors are reused, since each is large and many commands can fail at once.
var compressors = sync.Pool{New: func() any { return gzip.NewWriter(nil) }}

func compressTrace(trace metering.Attempt) []byte {
	var out bytes.Buffer
	compressor := compressors.Get().(*gzip.Writer)
	defer compressors.Put(compressor)
	compressor.Reset(&out)
	_, _ = compressor.Write([]byte(jsonText(trace)))
	_ = compressor.Close()
	return out.Bytes()
}

// addTrace keeps a command's first trace, and its latest few.
func (c conn) addTrace(commandID string, body []byte) error {
	if body == nil {
		return nil
	}
	if err := c.exec(`INSERT INTO traces (command_id, created_at, body)
		VALUES (?, ?, ?)`, commandID, millis(c.now()), body); err != nil {
		return err
	}
	return c.exec(`DELETE FROM traces WHERE command_id = ? AND seq > (SELECT MIN(seq) FROM traces WHERE command_id = ?)
		AND seq NOT IN (SELECT seq FROM traces WHERE command_id = ? ORDER BY seq DESC LIMIT ?)`,
		commandID, commandID, commandID, tracesPerCommand-1)
}

// Traces returns a command's traces, oldest first.
func (s Queue) Traces(ctx context.Context, commandID string) ([]metering.Attempt, error) {
	return collect(s.read(ctx), func(row scanner) (trace metering.Attempt, err error) {
		var body []byte
		if err := row.Scan(&body); err != nil {
			return trace, err
		}
		text, err := gzip.NewReader(bytes.NewReader(body))
		if err == nil {
			err = json.NewDecoder(text).Decode(&trace)
		}
		return trace, err
	}, `SELECT body FROM traces WHERE command_id = ? ORDER BY seq`, commandID)
}
