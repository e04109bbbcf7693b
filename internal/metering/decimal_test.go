package metering

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestDecimalIsWrittenWithTheMetersDigits(t *testing.T) {
	for _, c := range []struct {
		amount      Decimal
		text, fixed string
		rounded     int64
	}{
		{Decimal{}, "0", "0", 0},
		{Decimal{0, -3}, "0", "0.000", 0},
		{Decimal{0, 2}, "0", "0", 0},
		{Decimal{350, -3}, "0.35", "0.350", 0},
		{Decimal{41, -3}, "0.041", "0.041", 0},
		{Decimal{5000, -3}, "5", "5.000", 5},
		{Decimal{2500, -3}, "2.5", "2.500", 3},
		{Decimal{2499, -3}, "2.499", "2.499", 2},
		{Decimal{-5, -1}, "-0.5", "-0.5", -1},
		{Decimal{12, 2}, "1200", "1200", 1200},
		{Decimal{9007199254740993, -3}, "9007199254740.993", "9007199254740.993", 9007199254741},
		{Decimal{math.MinInt64, -18}, "-9.223372036854775808", "-9.223372036854775808", -9},
	} {
		fixed := string(c.amount.AppendFixed(nil))
		if got := fmt.Sprintf("%d", c.amount); got != c.text || fixed != c.fixed || c.amount.Round() != c.rounded {
			t.Errorf("%s: written %s and %s, and rounded to %d", c.text, got, fixed, c.amount.Round())
		}
		if read, err := ParseDecimal(c.fixed); err != nil || read.Cmp(c.amount) != 0 || read.Scale != min(0, c.amount.Scale) {
			t.Errorf("%s: read as %s at scale %d, %v", c.fixed, read, read.Scale, err)
		}
	}
}

func TestParseDecimalRefusesWhatIsNotPlainDigits(t *testing.T) {
	for _, text := range []string{"", ".", "1e3", "1,5", "1.2.3", ".-5", `"1"`, "null", "99999999999999999999"} {
		if got, err := ParseDecimal(text); err == nil {
			t.Errorf("%q was read as %s", text, got)
		}
	}
}

func TestDecimalArithmeticIsExactAndNeverWraps(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func() (Decimal, *big.Rat) {
		d := Decimal{int64(random.Uint64()) >> random.IntN(64), int8(random.IntN(14) - 10)}
		exact, _ := new(big.Rat).SetString(fmt.Sprintf("%de%d", d.Digits, d.Scale))
		return d, exact
	}
	check := func(what string, got Decimal, want *big.Rat) {
		exact, _ := new(big.Rat).SetString(got.String())
		step, _ := new(big.Rat).SetString(got.Step().String())
		// Only a result that fills Digits may have lost its last decimals.
		off := new(big.Rat).Sub(exact, want)
		if full := max(got.Digits, -(got.Digits+1)) > 9e17; off.Sign() != 0 && (!full || off.Abs(off).Cmp(step) > 0) {
			t.Fatalf("%s is %s, want %s", what, got, want.FloatString(10))
		}
	}
	for range 20_000 {
		a, exactA := pick()
		b, exactB := pick()
		check(fmt.Sprint(a, " + ", b), a.Add(b), new(big.Rat).Add(exactA, exactB))
		check(fmt.Sprint(a, " - ", b), a.Sub(b), new(big.Rat).Sub(exactA, exactB))
		check(fmt.Sprint(a, " × ", b.Digits), a.Times(b.Digits), new(big.Rat).Mul(exactA, big.NewRat(b.Digits, 1)))
		if a.Cmp(b) != exactA.Cmp(exactB) {
			t.Fatalf("%s compared with %s is %d", a, b, a.Cmp(b))
		}
	}
}

func TestStepsAgreeWithBigNumbers(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	all := []int64{0, 5, -5, 4, -4, 15, -25, 5e17, -5e17, math.MaxInt64, math.MinInt64}
	for range 1000 {
		all = append(all, int64(random.Uint64())>>random.IntN(64))
	}
	for _, digits := range all {
		for places := 1; places <= 20; places++ {
			want, wantExact := divide(big.NewInt(digits), places)
			if got, exact := (Decimal{digits, int8(-places)}).Steps(0); got != want.Int64() || exact != wantExact {
				t.Fatalf("%d less %d places is %d, exact %v; want %d, %v", digits, places, got, exact, want, wantExact)
			}
		}
	}
}

func BenchmarkSteps(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		Decimal{1350, -3}.Steps(0)
	}
}
