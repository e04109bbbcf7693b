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

// Abridge leaves out the middle of a message that quotes a very long input, and keeps the advice at its end.
func Abridge(message string) string {
	const longest, kept = 2000, 400
	if len(message) <= longest {
		return message
	}
	return strings.ToValidUTF8(message[:kept]+"…"+message[len(message)-kept:], "")
}
