package line

import (
	"io"
	"testing"
	"time"

	"headend/internal/line/modemsim"
)

func TestNoCarrierIsToldFromAFramesBytesWhereverReadsSplit(t *testing.T) {
	const poll = "\x10\x7b\x01\x00\x7c\x16"
	for stream, want := range map[string]bool{
		"\x68\x20\x20\x68\r\nNO CARRIER\r\n":             true,
		"NO CARRIER\r":                                   true,
		"\r\nNO CARRIER\r\n" + poll + poll:               true,
		"\r\nNO CARRIER\r\n\r\nRING\r\n\r\n+CREG: 0\r\n": true,
		"\x68\r\nNO CARRIER\r\n\x16":                     false,
		"\x68\r\nNO CARRIER\r\n\x10\x16":                 false,
		"\x68NO CARRIER\x00\x16\r\nNO CARRIER\r\n":       true,
		"\r\nNO CARRIE":                                  false,
	} {
		for size := 1; size <= len(stream); size++ {
			var watch carrierWatch
			watch.wrote([]byte(poll))
			for rest := stream; rest != ""; rest = rest[min(size, len(rest)):] {
				if watch.read([]byte(rest[:min(size, len(rest))]), time.Millisecond); watch.lost() {
					t.Fatalf("%q in reads of %d: lost before any silence", stream, size)
				}
			}
			if watch.read(nil, time.Second); watch.lost() != want {
				t.Errorf("%q in reads of %d: lost is %t", stream, size, !want)
			}
		}
	}
}

func TestLostCarrierEndsTheCallAndFreesTheModem(t *testing.T) {
	onBothTransports(t, func(t *testing.T, over transport) {
		const frame = "\x68\r\nNO CARRIER\r\n\x33\x16"
		pool := poolOf(startModem(t, over, modemsim.Modem{DropAfter: 2 * len(frame)}).address)
		pool.Init = []string{}
		d := dialerFor(pool)
		conn := connect(t, d, number)
		for range 2 {
			_, err := io.WriteString(conn, frame)
			must(t, err)
			expect(t, conn, frame)
		}
		_, err := io.WriteString(conn, "\x10\x7b\x01\x00\x7c\x16")
		must(t, err)
		_, err = io.ReadAll(conn)
		wantNoConnection(t, err, "dropped (NO CARRIER)")
		_, err = conn.Write([]byte{1})
		wantNoConnection(t, err, "NO CARRIER")
		must(t, conn.Close())
		wantStates(t, d, pool, "free")
	})
}
