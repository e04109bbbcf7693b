package simel

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
)

const point = "ES9999000000000529DZ0F"

var madrid = metering.MustZone("Europe/Madrid")

func measured(end time.Time, amounts ...int64) *metering.Interval {
	interval := &metering.Interval{End: end}
	for channel, amount := range amounts {
		interval.Set(metering.Channel(channel), metering.Value{Amount: metering.Whole(amount)})
	}
	return interval
}

func row(format string, interval *metering.Interval, firm bool) string {
	layout, _ := LayoutOf(format)
	return string((&Encoder{Layout: layout}).AppendRow(nil, point, interval, firm))
}

func TestRowsAndNamesFollowEachLayout(t *testing.T) {
	hour := measured(time.Date(2026, 6, 8, 1, 0, 0, 0, madrid), 20, 0, 3, 0, 0, 0)
	quarter := measured(time.Date(2026, 6, 8, 0, 15, 0, 0, madrid), 5, 0, 1, 0, 0, 0)
	const p1 = "2026/06/08 01:00:00;1;20.000;0;0.000;0;3.000;0;0.000;0;0.000;0;0.000;0;0.000;128;0.000;128;1;1;"
	const p2 = "2026/06/08 00:15:00;1;5;0;0;0;1;0;0;0;0;0;0;0;0;128;0;128;1;"
	for _, c := range []struct {
		format    string
		interval  *metering.Interval
		name, row string
	}{
		{"p1", hour, "P1_0031_20260608_20260609", p1},
		{"p1d", hour, "P1D_0031_0762_20260609", p1},
		{"p2", quarter, "P2_0031_20260608_20260609", p2},
		{"p2d", quarter, "P2D_0031_0762_20260609", p2},
		{"f1", hour, "F1_0031_20260608_20260609", "2026/06/08 01:00:00;1;20;0;3;0;0;0;0;0;1;1;"},
		{"f1qh", quarter, "F1QH_0031_20260608_20260609", "2026/06/08 00:15;1;5;0;1;0;0;0;0;0;1;1;"},
	} {
		if got, want := row(c.format, c.interval, true), point+";11;"+c.row+"\n"; got != want {
			t.Errorf("%s:\n got %q\nwant %q", c.format, got, want)
		}
		layout, _ := LayoutOf(c.format)
		day := metering.DayOf(c.interval.End)
		if got := layout.Name("0031", "0762", day, day+1); got != c.name {
			t.Errorf("%s is named %s, want %s", c.format, got, c.name)
		}
	}
}

func TestClockChangeDaysAreLabelledByTheirEnds(t *testing.T) {
	for start, want := range map[time.Time][]string{
		time.Date(2026, 3, 29, 0, 0, 0, 0, madrid):  {"01:00:00;0", "03:00:00;1", "04:00:00;1", "05:00:00;1"},
		time.Date(2026, 10, 25, 0, 0, 0, 0, madrid): {"01:00:00;1", "02:00:00;1", "02:00:00;0", "03:00:00;0"},
	} {
		var got []string
		for i := range want {
			fields := strings.Split(row("f1", measured(start.Add(time.Duration(i+1)*time.Hour), 0, 0, 0, 0, 0, 0), true), ";")
			got = append(got, fmt.Sprintf("%s;%s", fields[2][len("2026/03/29 "):], fields[3]))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: %v, want %v", start, got, want)
		}
	}
}

func TestChannelThatWasNotReadNeverPassesForZero(t *testing.T) {
	interval := measured(time.Date(2026, 6, 8, 1, 0, 0, 0, madrid), 20)
	if got := row("p1", interval, true); !strings.Contains(got, ";20.000;0;0.000;128;") || !strings.HasSuffix(got, ";4;0;\n") {
		t.Errorf("P1 row %q, want quality 128, provisional and not firm", got)
	}
	if got := layouts["f1"].OmissionReason(interval); got != ChannelMissing {
		t.Errorf("F1 has no qualities, and the reason to leave the row out is %q", got)
	}
}

func TestIntervalThatNoRowCouldHoldIsUnfit(t *testing.T) {
	end := time.Date(2026, 6, 8, 1, 0, 0, 0, madrid)
	for want, interval := range map[string]*metering.Interval{
		NegativeValue: measured(end, 1, -1), OffTheClock: measured(end.Add(7*time.Minute), 1), "": measured(end, 1),
	} {
		if got := layouts["p2d"].OmissionReason(interval); got != want {
			t.Errorf("reason %q, want %q", got, want)
		}
	}
}

func TestAFractionIsWrittenExactlyOrNotAtAll(t *testing.T) {
	for _, c := range []struct {
		format string
		amount metering.Decimal
		want   string
	}{
		{"p1", metering.Decimal{Digits: 35, Scale: -2}, "0.350"},
		{"p1", metering.Decimal{Digits: 3501, Scale: -4}, Fraction},
		{"f1", metering.Decimal{Digits: 350, Scale: -3}, Fraction},
		{"f1", metering.Decimal{Digits: 2000, Scale: -3}, "2"},
		{"p2", metering.Decimal{Digits: 3, Scale: 1}, "30"},
	} {
		interval := measured(time.Date(2026, 6, 8, 1, 0, 0, 0, madrid), 0, 0, 0, 0, 0, 0)
		interval.Set(metering.ActiveImport, metering.Value{Amount: c.amount})
		layout, _ := LayoutOf(c.format)
		got := layout.OmissionReason(interval)
		if got == "" {
			got = strings.Split(row(c.format, interval, true), ";")[4]
		}
		if got != c.want {
			t.Errorf("%s in %s gives %s, want %s", c.amount, c.format, got, c.want)
		}
	}
}

func TestIntervalThatIsNotFirmIsWrittenAsProvisional(t *testing.T) {
	interval := measured(time.Date(2026, 6, 1, 1, 0, 0, 0, time.UTC), 20, 0, 0, 0, 0, 0)
	for firm, want := range map[bool]string{true: ";1;1;\n", false: ";4;0;\n"} {
		if got := row("p1", interval, firm); !strings.HasSuffix(got, want) {
			t.Errorf("firm %t: P1 row %q, want it to end in %q", firm, got, want)
		}
	}
}
