package inventory

import (
	"strconv"
	"strings"
	"testing"

	"headend/internal/metering"
)

const oneMeter = `<w><row><c t="str"><v>id</v></c></row><row><c t="str"><v>a</v></c></row></w>`

func TestNoPartOfAWorkbookMayBeOutOfAllProportion(t *testing.T) {
	const oversized = "larger, or nested deeper"
	wantRows(t, read(t, bookWithSheet(t, oneMeter, "")), Row{Number: 2, Meter: metering.MeterInput{ID: "a"}})
	for shape, content := range map[string]string{
		"nesting":    strings.Repeat("<a>", 200) + strings.Repeat("</a>", 200),
		"attributes": "<a" + strings.Repeat(` a=""`, 300_000) + "/>",
		"text":       strings.Repeat("a", 1<<20+1),
		"comment":    "<!--" + strings.Repeat("a", 1<<20) + "-->",
		"name":       "<" + strings.Repeat("a", 2000) + "/>",
	} {
		for part := range bookParts("", "", "", "", "") {
			t.Run(shape+" in "+part, func(t *testing.T) {
				parts := bookParts("", "", "", oneMeter, "")
				parts[part] = strings.Replace(parts[part], ">", ">"+content, 1)
				wantRefusal(t, zipOf(t, parts), oversized)
			})
		}
	}
	crowded := bookParts("", "", "", oneMeter, "")
	for i := range 10_000 {
		crowded[strconv.Itoa(i)] = ""
	}
	for name, parts := range map[string]map[string]string{
		"files":  crowded,
		"sheets": bookParts("<sheets>"+strings.Repeat("<sheet/>", 10_000)+"</sheets>", "", "", oneMeter, ""),
		"links":  bookParts("", strings.Repeat("<Relationship/>", 10_000), "", oneMeter, ""),
		"runs":   bookParts("", "", "", oneMeter, "<si>"+strings.Repeat("<r><t>"+strings.Repeat("a", 1<<18)+"</t></r>", 5)+"</si>"),
		"a row":  bookParts("", "", "", "<w><row>"+strings.Repeat(`<c t="s"><v>0</v></c>`, 20)+"</row></w>", "<si><t>"+strings.Repeat("a", 1<<18)+"</t></si>"),
	} {
		t.Run(name, func(t *testing.T) { wantRefusal(t, zipOf(t, parts), oversized) })
	}
}

func TestLongCellIsAnErrorOnlyInAColumnThatIsUsed(t *testing.T) {
	long := strings.Repeat("a ", 20_000)
	file := read(t, "id,groups,"+long+"\na,north,"+long+"\nb,"+long+",\n")
	wantErrors(t, file, "3/groups/far too long")
	if len(file.Errors[0].Message)+len(file.Ignored[0]) > 1000 {
		t.Errorf("the message and the heading quote %d and %d bytes", len(file.Errors[0].Message), len(file.Ignored[0]))
	}
}
