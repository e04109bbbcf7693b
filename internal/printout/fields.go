package printout

import (
	"bytes"
	"encoding/json"
	"strconv"
	"strings"
)

// Fields has a row for each value in a JSON object, in its order, named by its
// path. Items of a list count from 1, and a list of plain values is one row.
func Fields(object json.RawMessage) (Table, error) {
	table := Table{{"field", "value"}}
	err := table.addField("", object)
	return table, err
}

func (t *Table) addField(path string, value json.RawMessage) error {
	if !isNested(value) {
		*t = append(*t, []string{path, plain(value)})
		return nil
	}
	names, members, err := split(value)
	if err != nil {
		return err
	}
	if value[0] == '[' && len(members) > 0 && !isNested(members[0]) {
		texts := make([]string, len(members))
		for i, member := range members {
			texts[i] = plain(member)
		}
		*t = append(*t, []string{path, strings.Join(texts, " ")})
		return nil
	}
	for i, member := range members {
		if err := t.addField(strings.TrimPrefix(path+"."+names[i], "."), member); err != nil {
			return err
		}
	}
	return nil
}

func isNested(value json.RawMessage) bool { return value[0] == '{' || value[0] == '[' }

func plain(value json.RawMessage) string {
	var text string
	if json.Unmarshal(value, &text) != nil {
		return string(value)
	}
	return text
}

// split gives an object's or a list's members in order, which a map would lose.
func split(value json.RawMessage) (names []string, members []json.RawMessage, err error) {
	decoder := json.NewDecoder(bytes.NewReader(value))
	_, err = decoder.Token()
	for err == nil && decoder.More() {
		var name json.Token = strconv.Itoa(len(members) + 1)
		var member json.RawMessage
		if value[0] == '{' {
			name, err = decoder.Token()
		}
		if err == nil {
			err = decoder.Decode(&member)
			names, members = append(names, name.(string)), append(members, member)
		}
	}
	return names, members, err
}
