package limit

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"headend/internal/metering"
)

const mebibyte = 1 << 20

type connection struct{ dropped bool }

func (connection) Address() string           { return "192.0.2.1" }
func (c connection) Identify() (int64, bool) { return 0, !c.dropped }

// begin starts a request, which shows a token if it is to be identified.
func begin(t *testing.T, m *Memory, identified bool) (ctx context.Context, end func()) {
	ctx, end = m.Begin(t.Context(), connection{})
	if identified {
		if err := Identify(ctx); err != nil {
			t.Fatal(err)
		}
	}
	return ctx, end
}

func TestRequestsWaitOnlyForThoseOfTheirOwnKindAndSize(t *testing.T) {
	for name, c := range map[string]struct {
		holderIdentified, askerIdentified bool
		asked                             int64
		want                              metering.Code
	}{
		"large after large":                     {true, true, 3 * mebibyte, metering.CodeTooMany},
		"small after large":                     {true, true, mebibyte, ""},
		"with a token, after a stranger":        {false, true, 100 * mebibyte, ""},
		"large stranger after a large stranger": {false, false, 3 * mebibyte, metering.CodeTooMany},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				m := NewMemory()
				holder, end := begin(t, m, c.holderIdentified)
				if err := ReserveReply(holder, 1000*mebibyte); err != nil {
					t.Fatalf("a request larger than the pool did not run alone: %v", err)
				}
				asker, _ := begin(t, m, c.askerIdentified)
				if err := ReserveReply(asker, c.asked); metering.CodeOf(err) != c.want {
					t.Errorf("got %v, want the code %q", err, c.want)
				}
				time.AfterFunc(time.Second, end)
				if err := ReserveReply(asker, c.asked); err != nil {
					t.Errorf("once the holder had ended: %v", err)
				}
			})
		})
	}
}

func TestEveryByteIsGivenBack(t *testing.T) {
	random, m := rand.New(rand.NewPCG(1, 2)), NewMemory()
	for range 500 {
		ctx, end := begin(t, m, false)
		for range 6 {
			var err error
			switch size := int64(1) << random.IntN(29); random.IntN(4) {
			case 0:
				err = Identify(ctx)
			case 1:
				ReleaseIfSmall(ctx)
			case 2:
				err = ReserveReply(ctx, size)
			case 3:
				_, err = ReadBody(httptest.NewRequestWithContext(ctx, "POST", "/", bytes.NewReader(make([]byte, size>>10))), mebibyte)
			}
			if err != nil {
				t.Fatalf("a request that was alone: %v", err)
			}
		}
		end()
		_ = ReserveReply(ctx, mebibyte)
	}
	for _, p := range []*pool{m.anonymous.small, m.anonymous.large, m.identified.small, m.identified.large} {
		if !p.free.TryAcquire(p.size) {
			t.Errorf("the pool of %d bytes is not whole", p.size)
		}
	}
}

func TestDroppedClientIsNotServed(t *testing.T) {
	ctx, _ := NewMemory().Begin(t.Context(), connection{dropped: true})
	if err := Identify(ctx); metering.CodeOf(err) != metering.CodeTooMany {
		t.Errorf("got %v", err)
	}
}

func TestBodyIsReadWholeUpToItsLimit(t *testing.T) {
	const largest = 5000
	for _, identified := range []bool{false, true} {
		for _, size := range []int{0, 1, 1024, 4999, largest, largest + 1} {
			for _, expected := range []int64{-1, 0, int64(size), int64(size) + 100} {
				ctx, _ := begin(t, NewMemory(), identified)
				sent := bytes.Repeat([]byte("abcdefg"), largest)[:size]
				got, err := ReadAll(ctx, iotest.HalfReader(bytes.NewReader(sent)), expected, largest)
				if size > largest && !errors.Is(err, ErrTooLarge) || size <= largest && (err != nil || !bytes.Equal(got, sent)) {
					t.Errorf("%d bytes, with %d expected: got %d, and %v", size, expected, len(got), err)
				}
			}
		}
	}
}

func TestStrangersClaimOfALengthTakesNoMemory(t *testing.T) {
	ctx, _ := begin(t, NewMemory(), false)
	if got, err := ReadAll(ctx, strings.NewReader("a"), mebibyte, mebibyte); err != nil || cap(got) > 4096 {
		t.Errorf("one byte took %d, with %v", cap(got), err)
	}
}

func TestRateAllowsABurstAndThenSoManyASecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var rates Rates
		allowed := func(client string) (n int) {
			for range 1000 {
				if rates.Allow(client, 10) {
					n++
				}
			}
			return n
		}
		got := []int{allowed("a"), allowed("b")}
		time.Sleep(2 * time.Second)
		got = append(got, allowed("a"))
		time.Sleep(time.Minute)
		if got = append(got, allowed("a"), len(rates.clients)); !slices.Equal(got, []int{200, 200, 20, 200, 1}) {
			t.Errorf("got %v", got)
		}
	})
}

func TestIPv6AddressesOfOneSubnetAreOneClient(t *testing.T) {
	for address, want := range map[string]string{"192.0.2.1": "192.0.2.1", "2001:db8:0:1:2:3:4:5": "2001:db8:0:1::/64", "fe80::1%eth0": "fe80::/64", "": ""} {
		if got := Network(address); got != want {
			t.Errorf("%s is %s, want %s", address, got, want)
		}
	}
}

func TestLogWritesAFewAndCountsTheRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var text strings.Builder
		log := NewLog(slog.New(slog.NewTextHandler(&text, nil)), "refused")
		for i := range 1000 {
			log.Warn("address", max(0, i-900))
		}
		time.Sleep(time.Minute + time.Second)
		log.Warn("address", "later")
		log.Flush()
		for part, want := range map[string]int{"address=0\n": 3, "address=17\n": 1, "more_not_logged=980\n": 1, "address=later": 1, "\n": 22} {
			if got := strings.Count(text.String(), part); got != want {
				t.Errorf("%q is there %d times, want %d:\n%s", part, got, want, &text)
			}
		}
	})
}
