package metering

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// Decimal is an exact amount: Digits × 10^Scale. A meter that counts kWh gives 5 kWh as {5, 0},
// and one that counts Wh gives 0.35 kWh as {350, -3}. Compare with Cmp, so that 5 equals 5.000.
type Decimal struct {
	Digits int64
	Scale  int8
}

// Whole gives a whole number as a Decimal.
func Whole(n int64) Decimal { return Decimal{Digits: n} }

// Step is the smallest difference that d can show, such as 0.001 for a meter that counts Wh.
func (d Decimal) Step() Decimal { return Decimal{1, d.Scale} }

// Sign is -1, 0 or 1.
func (d Decimal) Sign() int { return cmp.Compare(d.Digits, 0) }

// IsZero reports whether d is zero, at any scale.
func (d Decimal) IsZero() bool { return d.Digits == 0 }

// Add gives the sum, at the finer of the two scales. A sum too long for Digits loses its last decimals and never wraps.
func (d Decimal) Add(other Decimal) Decimal {
	if sum := d.Digits + other.Digits; d.Scale == other.Scale && (sum > d.Digits) == (other.Digits > 0) {
		return Decimal{sum, d.Scale}
	}
	return d.addRescaled(other)
}

func (d Decimal) addRescaled(other Decimal) Decimal {
	scale := min(d.Scale, other.Scale)
	a, aFits := shift(d.Digits, int(d.Scale)-int(scale))
	b, bFits := shift(other.Digits, int(other.Scale)-int(scale))
	if sum := a + b; aFits && bFits && (sum > a) == (b > 0) {
		return Decimal{sum, scale}
	}
	return fromBig(new(big.Int).Add(d.bigAt(scale), other.bigAt(scale)), scale)
}

// Sub gives the difference.
func (d Decimal) Sub(other Decimal) Decimal { return d.Add(other.Times(-1)) }

// Times multiplies by a whole number.
func (d Decimal) Times(n int64) Decimal {
	if product, fits := multiply(d.Digits, n); fits {
		return Decimal{product, d.Scale}
	}
	return fromBig(new(big.Int).Mul(big.NewInt(d.Digits), big.NewInt(n)), d.Scale)
}

// Abs drops the sign.
func (d Decimal) Abs() Decimal { return d.Times(int64(d.Sign())) }

// Cmp is -1 if d is the smaller, 0 if both are equal, and 1 if d is the larger.
func (d Decimal) Cmp(other Decimal) int {
	if d.Scale == other.Scale {
		return cmp.Compare(d.Digits, other.Digits)
	}
	return d.Sub(other).Sign()
}

// Max gives the larger of the two.
func (d Decimal) Max(other Decimal) Decimal {
	if other.Cmp(d) > 0 {
		return other
	}
	return d
}

// Steps counts d in steps of 10^scale, rounding a half away from zero. It is exact if that dropped nothing.
func (d Decimal) Steps(scale int8) (steps int64, exact bool) {
	if d.Scale >= scale {
		if steps, fits := shift(d.Digits, int(d.Scale)-int(scale)); fits {
			return steps, true
		}
		return int64(d.Sign()) * math.MaxInt64, false
	}
	places := int(scale) - int(d.Scale)
	// A market file asks this of every value, so the usual case avoids big numbers.
	if divisor, fits := shift(1, places); fits {
		steps, rest := d.Digits/divisor, d.Digits%divisor
		if 2*max(rest, -rest) >= divisor {
			steps += int64(d.Sign())
		}
		return steps, rest == 0
	}
	rounded, exact := divide(big.NewInt(d.Digits), places)
	return rounded.Int64(), exact
}

// Round gives the nearest whole number. It is only for the released fields that hold no decimals.
func (d Decimal) Round() int64 {
	whole, _ := d.Steps(0)
	return whole
}

// Float is for drawing and for ranking. No amount that is stored or replied goes through it.
func (d Decimal) Float() float64 {
	if d.Scale < 0 {
		return float64(d.Digits) / math.Pow10(-int(d.Scale))
	}
	return float64(d.Digits) * math.Pow10(int(d.Scale))
}

// shift appends zeros to digits.
func shift(digits int64, zeros int) (_ int64, fits bool) {
	for fits = true; zeros > 0 && fits; zeros-- {
		digits, fits = multiply(digits, 10)
	}
	return digits, fits
}

func multiply(a, b int64) (product int64, fits bool) {
	if a == int64(int32(a)) && b == int64(int32(b)) || b == 0 {
		return a * b, true
	}
	product = a * b
	return product, product/b == a && (b != -1 || a != math.MinInt64)
}

func powerOfTen(n int) *big.Int { return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil) }

func (d Decimal) bigAt(scale int8) *big.Int {
	return new(big.Int).Mul(big.NewInt(d.Digits), powerOfTen(int(d.Scale)-int(scale)))
}

// divide drops the last places of n, rounding a half away from zero.
func divide(n *big.Int, places int) (quotient *big.Int, exact bool) {
	divisor := powerOfTen(places)
	quotient, rest := new(big.Int).QuoRem(n, divisor, new(big.Int))
	if rest.Lsh(rest, 1).CmpAbs(divisor) >= 0 {
		quotient.Add(quotient, big.NewInt(int64(n.Sign())))
	}
	return quotient, rest.Sign() == 0
}

func fromBig(digits *big.Int, scale int8) Decimal {
	for places := 0; int(scale)+places <= math.MaxInt8; places++ {
		if rounded, _ := divide(digits, places); rounded.IsInt64() {
			return Decimal{rounded.Int64(), int8(int(scale) + places)}
		}
	}
	return Decimal{int64(digits.Sign()) * math.MaxInt64, math.MaxInt8}
}

// Append writes d with a point and no exponent, and with no zeros after its last decimal.
func (d Decimal) Append(out []byte) []byte {
	for d.Scale < 0 && d.Digits%10 == 0 {
		d = Decimal{d.Digits / 10, d.Scale + 1}
	}
	return d.AppendFixed(out)
}

// AppendFixed is Append with every decimal of d's scale, as in 0.350.
func (d Decimal) AppendFixed(out []byte) []byte {
	if d.Scale == 0 || d.Scale > 0 && d.Digits == 0 {
		return strconv.AppendInt(out, d.Digits, 10)
	}
	digits, negative := strings.CutPrefix(strconv.FormatInt(d.Digits, 10), "-")
	if negative {
		out = append(out, '-')
	}
	if d.Scale > 0 {
		return append(append(out, digits...), strings.Repeat("0", int(d.Scale))...)
	}
	decimals := -int(d.Scale)
	digits = strings.Repeat("0", max(0, decimals+1-len(digits))) + digits
	point := len(digits) - decimals
	return append(append(append(out, digits[:point]...), '.'), digits[point:]...)
}

func (d Decimal) String() string { return string(d.Append(nil)) }

// Format writes String under every verb, so that a message with %d takes any amount.
func (d Decimal) Format(state fmt.State, _ rune) { _, _ = io.WriteString(state, d.String()) }

// ParseDecimal reads digits with an optional sign and point. The number of decimals gives the scale.
func ParseDecimal(text string) (Decimal, error) {
	whole, decimals, _ := strings.Cut(text, ".")
	digits, err := strconv.ParseInt(whole+decimals, 10, 64)
	if err != nil || len(decimals) > math.MaxInt8 || strings.ContainsAny(decimals, "+-") {
		return Decimal{}, Errorf(CodeInvalid, "%q is not a number of up to 18 digits, with a point before any decimals", Shorten(text, 40))
	}
	return Decimal{digits, -int8(len(decimals))}, nil
}

// MarshalJSON writes a number.
func (d Decimal) MarshalJSON() ([]byte, error) { return d.Append(nil), nil }

// UnmarshalJSON reads a number.
func (d *Decimal) UnmarshalJSON(data []byte) (err error) {
	*d, err = ParseDecimal(string(data))
	return err
}
