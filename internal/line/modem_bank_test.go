package line

import (
	"errors"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"headend/internal/metering"
)

func TestUrgentWaitersGoFirstAndTheRestInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var bank modemBank
		modems := []poolModem{{slot: bank.slot("a")}}
		held, err := bank.take(t.Context(), metering.ModemPool{}, modems, nil)
		must(t, err)
		var becameUrgent atomic.Bool
		var order []int
		for i, urgent := range []func() bool{nil, func() bool { return false }, becameUrgent.Load, func() bool { return true }} {
			go func() {
				if m, err := bank.take(t.Context(), metering.ModemPool{}, modems, urgent); err == nil {
					order = append(order, i)
					bank.release(m.slot)
				}
			}()
			synctest.Wait()
		}
		becameUrgent.Store(true)
		bank.release(held.slot)
		synctest.Wait()
		if want := []int{2, 3, 0, 1}; !slices.Equal(order, want) {
			t.Errorf("served in order %v, want %v", order, want)
		}
	})
}

func TestWaiterTakesAModemWhoseRestHasEnded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var bank modemBank
		pool := metering.ModemPool{Rest: metering.Duration(time.Minute)}
		modems := []poolModem{{slot: bank.slot("a")}, {slot: bank.slot("b")}}
		bank.rest(modems[0].slot, pool, errors.New("dead"))
		if _, err := bank.take(t.Context(), pool, modems[:1], nil); !errors.Is(err, errNoModem) {
			t.Fatalf("with every modem resting: %v", err)
		}
		start := time.Now()
		for _, want := range []int{1, 0} {
			if m, err := bank.take(t.Context(), pool, modems, nil); err != nil || m.slot != modems[want].slot {
				t.Fatalf("did not get modem %d: %v", want, err)
			}
		}
		if waited := time.Since(start); waited != time.Minute {
			t.Errorf("waited %s", waited)
		}
	})
}
