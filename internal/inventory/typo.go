package inventory

import (
	"maps"
	"slices"
)

// otherWords are one typo away from a heading, but mean something else.
var otherWords = []string{"clase", "uso", "site", "size"}

// mistyped gives the missing field that an unknown heading is closest to, if it is close.
func (h header) mistyped(heading string) (meant *field) {
	if len(heading) > maxHeadingLength || slices.Contains(otherWords, fold(heading)) {
		return nil
	}
	const shortest, long = 4, 12
	folded, least := fold(remarkPattern.ReplaceAllString(heading, "")), maxHeadingLength
	for _, known := range slices.Sorted(maps.Keys(h.known)) {
		f, allowed := h.known[known], 0
		if len(known) >= long {
			allowed = 2
		} else if len(known) >= shortest {
			allowed = 1
		}
		if h.has(f) || max(len(known)-len(folded), len(folded)-len(known)) > allowed {
			continue
		}
		if typos := editDistance(folded, known); typos <= allowed && typos < least {
			meant, least = f, typos
		}
	}
	return meant
}

// editDistance counts the letters that were added, dropped, changed or swapped.
func editDistance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				d[i][j] = 1 + min(d[i-2][j-2], d[i-1][j], d[i][j-1])
			default:
				d[i][j] = 1 + min(d[i-1][j-1], d[i-1][j], d[i][j-1])
			}
		}
	}
	return d[len(a)][len(b)]
}
