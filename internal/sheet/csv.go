package sheet

import (
	"encoding/csv"
	"io"
	"iter"
	"regexp"
	"strconv"
	"strings"
	"time"
)

type dialect struct {
	delimiter             rune
	mark, point, timeForm string
}

var (
	plainDialect = dialect{delimiter: ',', point: ".", timeForm: time.RFC3339}
	// Without the byte order mark, Excel reads UTF-8 as the local code page.
	spanishDialect = dialect{delimiter: ';', mark: "\uFEFF", point: ",", timeForm: "02/01/2006 15:04:05"}
)

const formulaStarts = "=+-@＝＋－＠"

// formulaPattern matches a formula at the start of a text or after a delimiter. A spreadsheet that expects another
// delimiter starts a new cell there, even within quotes.
var formulaPattern = regexp.MustCompile(`(^|[;,\t])([\s\p{Z}\p{Cf}"]*[=+\-@＝＋－＠])`)

// GuardFormulas puts an apostrophe before whatever a spreadsheet could run.
func GuardFormulas(text string) string {
	if !strings.ContainsAny(text, formulaStarts) {
		return text
	}
	return formulaPattern.ReplaceAllString(text, "$1'$2")
}

func (t Table[Row]) writeCSV(w io.Writer, d dialect, rows iter.Seq2[Row, error]) error {
	out := csv.NewWriter(w)
	out.Comma, out.UseCRLF = d.delimiter, true
	cells := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		cells[i] = column.heading
	}
	cells[0] = d.mark + cells[0]
	if err := out.Write(cells); err != nil {
		return err
	}
	for row, err := range rows {
		if err != nil {
			return err
		}
		for i := range t.Columns {
			cells[i] = t.Columns[i].csvCell(&row, &d)
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func (c *Column[Row]) csvCell(row *Row, d *dialect) string {
	switch {
	case c.text != nil:
		return GuardFormulas(c.text(row))
	case c.amount != nil:
		if amount, present := c.amount(row); present {
			return strings.Replace(amount.String(), ".", d.point, 1)
		}
		return ""
	case c.time != nil:
		if instant := c.time(row); !instant.IsZero() {
			return instant.Format(d.timeForm)
		}
		return ""
	}
	number, present := c.number(row)
	switch {
	case !present:
		return ""
	case number == float64(int64(number)):
		return strconv.FormatInt(int64(number), 10)
	}
	return strings.Replace(strconv.FormatFloat(number, 'f', -1, 64), ".", d.point, 1)
}
