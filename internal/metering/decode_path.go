package metering

import (
	"bytes"
	"encoding/json"
	"iter"
	"strconv"
)

// faultPath finds the place in a document that makes it fail, such as
// contracts.1.seasons. The decoder's own errors leave out a list's index, and
// a type that decodes itself names no place at all. So it tries each member
// alone, and goes into the first that fails in the same way.
func faultPath(value json.RawMessage, fails func(document []byte) bool) (path []string) {
	var before, after string
	failsWith := func(opening string, content []byte, closing string) bool {
		return fails([]byte(before + opening + string(content) + closing + after))
	}
descend:
	for {
		start, end := brackets(value)
		// If it fails when empty too, no member is to blame.
		if start == "" || failsWith(start, nil, end) {
			return path
		}
		for name, member := range members(value) {
			opening := start
			if start == "{" {
				quoted, _ := json.Marshal(name)
				opening += string(quoted) + ":"
			}
			if failsWith(opening, member, end) {
				path, value, before, after = append(path, name), member, before+opening, end+after
				continue descend
			}
		}
		return path
	}
}

func brackets(value json.RawMessage) (start, end string) {
	switch value = bytes.TrimSpace(value); {
	case bytes.HasPrefix(value, []byte("{")):
		return "{", "}"
	case bytes.HasPrefix(value, []byte("[")):
		return "[", "]"
	}
	return "", ""
}

// members yields an object's members by name, or a list's by index, in order.
func members(value json.RawMessage) iter.Seq2[string, json.RawMessage] {
	return func(yield func(string, json.RawMessage) bool) {
		decoder := json.NewDecoder(bytes.NewReader(value))
		start, _ := decoder.Token()
		for index := 0; decoder.More(); index++ {
			name := strconv.Itoa(index)
			if start == json.Delim('{') {
				token, _ := decoder.Token()
				name, _ = token.(string)
			}
			var member json.RawMessage
			if decoder.Decode(&member) != nil || !yield(name, member) {
				return
			}
		}
	}
}
