package metering

import "strings"

// Shorten gives text's first characters, with an ellipsis if it had more than most.
func Shorten(text string, most int) string {
	for at := range text {
		if most == 0 {
			return text[:at] + "…"
		}
		most--
	}
	return text
}

// longestText is the most bytes that Abridge leaves whole.
const longestText = 2000

// Abridge leaves out the middle of a message that quotes a very long input, and keeps the advice at its end.
func Abridge(message string) string {
	const kept = 400
	if len(message) <= longestText {
		return message
	}
	return strings.ToValidUTF8(message[:kept]+"…"+message[len(message)-kept:], "")
}
