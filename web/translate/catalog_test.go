//nolint:misspell // The expected texts are Spanish.
package translate

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"strings"
	"testing"
	"testing/fstest"

	"headend/internal/metering"
)

func spanishCatalog(t *testing.T, extra ...fs.FS) *Catalog {
	t.Helper()
	c, err := Spanish(extra...)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestAMessageIsTranslatedByItsID(t *testing.T) {
	t.Parallel()
	c := spanishCatalog(t)
	passed := metering.Problemf("that time has passed")
	reset := &net.OpError{Op: "read", Net: "tcp", Addr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 4001}, Err: errors.New("connection reset by peer")}
	for want, err := range map[string]error{
		"params.at: ese momento ya ha pasado": metering.UnderField("params", metering.Invalid("at", "%v", passed)),
		"no existe el contador \"m1\"":        metering.Problemf("there is no %s %q", metering.Phrase("meter"), "m1"),

		// A user's text is a value, even where it reads like a message.
		"no existe meter \"that time has passed\"":      metering.Problemf("there is no %s %q", "meter", "that time has passed"),
		"la orden that time has passed no ha terminado": metering.Problemf("command %s has not ended", "that time has passed"),

		// What the system says is translated, or else set apart.
		"sin conexión con g: se agotó el plazo":                                 metering.Problemf("no connection to %s: %w", "g", context.DeadlineExceeded),
		"sin conexión con g: 127.0.0.1:4001: el otro extremo cortó la conexión": metering.Problemf("no connection to %s: %w", "g", reset),
		"sin conexión con g: detalle técnico «tls: bad record MAC»":             metering.Problemf("no connection to %s: %w", "g", errors.New("tls: bad record MAC")),

		// One id with no translation leaves the whole message in English.
		"no connection to g: ask a poet": metering.Problemf("no connection to %s: %w", "g", metering.Problemf("ask a poet")),
	} {
		if got := c.Message(err.Error(), metering.MessageOf(err)); got != want {
			t.Errorf("%s\n got %s\nwant %s", err, got, want)
		}
	}
}

func TestAProtocolBringsItsOwnSpanish(t *testing.T) {
	t.Parallel()
	own := func(text string) fs.FS { return fstest.MapFS{"es/errors.json": {Data: []byte(text)}} }
	c := spanishCatalog(t, own(`{"client %d is not known": "no se conoce el cliente %d"}`))
	err := metering.Problemf("no connection to %s: %w", "g", metering.Problemf("client %d is not known", 16))
	const want = "sin conexión con g: no se conoce el cliente 16"
	if byID, bySearch := c.Message(err.Error(), metering.MessageOf(err)), c.Message(err.Error()); byID != want || bySearch != want {
		t.Errorf("got %q and %q", byID, bySearch)
	}
	for _, bad := range []string{`{"client %d": "cliente"}`, `[`} {
		if _, err := Spanish(own(bad)); err == nil {
			t.Errorf("%s was taken", bad)
		}
	}
}

func TestATextWithNoIDIsAllSpanishOrAllEnglish(t *testing.T) {
	t.Parallel()
	c := spanishCatalog(t)
	for english, want := range map[string]string{
		"no answer from link address 7000 on tcp://127.0.0.1:4001 after 3 tries of 2s; link address 9 was heard instead; " +
			"the gateway accepted the connection, so check the link address and the port's speed and format": "" +
			"sin respuesta de la dirección de enlace 7000 de tcp://127.0.0.1:4001 tras 3 intentos de 2s; en su lugar se oyó la dirección de enlace 9; " +
			"la pasarela aceptó la conexión, así que compruebe la dirección de enlace, y la velocidad y el formato del puerto",
		`link address 1 on modem://gsm/600 refused "read tariff" for latent contract II (ASDU 150, record 138): unknown record address (cause 15); check that the meter has it in use`: "" +
			"la dirección de enlace 1 de modem://gsm/600 rechazó «leer la tarifa» para contrato latente II (ASDU 150, registro 138): " +
			"dirección de registro desconocida (causa 15); compruebe que el contador lo tiene en uso",
		"the worst of 4 intervals ends at 12:15: active_import is -3": "el peor de 4 intervalos termina a las 12:15: la activa entrante (kWh) vale -3",
		"the worst of 6 intervals ends at 12:00: active_import is 4 in the hour, and its quarters add up to 9.5": "" +
			"el peor de 6 intervalos termina a las 12:00: la activa entrante (kWh) vale 4 en la hora, y sus cuartos suman 9,5",
		"in tariff period 2, the meter counted an excess of 1 over its contracted power, with a maximum demand of 51 kW": "" +
			"en el periodo tarifario 2, el contador registró un exceso de 1 kW sobre su potencia contratada, con un máximo de 51 kW",
		"tariff_period 4 of contract 2":                                                                         "periodo tarifario 4 del contrato II",
		"the meter flagged: invalid (IV), overflow (CY)":                                                        "el contador marcó: inválido (IV), desbordamiento (CY)",
		"contract I will bill exported energy, and no longer imported":                                          "el contrato I facturará la energía exportada, y ya no la importada",
		"2 of 9 meters failed or expired, which is over 10%; look at their commands, and then resume or cancel": "2 de 9 contadores fallaron o caducaron, más del 10 %; revise sus órdenes, y después reanude o cancele",

		"no answer from link address 9 on tcp://g:1 after 2 tries of 1s; the gateway accepted the connection, " +
			"so check the link address and the port's speed and format (context deadline exceeded)": "" +
			"sin respuesta de la dirección de enlace 9 de tcp://g:1 tras 2 intentos de 1s; la pasarela aceptó la conexión, " +
			"así que compruebe la dirección de enlace, y la velocidad y el formato del puerto (se agotó el plazo)",

		// A user's text stays as it is, even if it reads like a message.
		`"the key; that time has passed \" %m" is not a whole number from 0 to 65535`: `"the key; that time has passed \" %m" no es un número entero de 0 a 65535`,
		"command events has not ended": "la orden events no ha terminado",

		// What is not known stays in English.
		"":                                 "",
		"use a bigger hammer":              "use a bigger hammer",
		"the moon is 3 days old":           "the moon is 3 days old",
		"that time has passed; ask a poet": "that time has passed; ask a poet",
		"the line broke while talking to link address 1: read tcp: connection reset by peer; check the signal at both modems": "" +
			"la línea se cortó durante la comunicación con la dirección de enlace 1: el otro extremo cortó la conexión; compruebe la señal de los dos módems",
	} {
		if got := c.Message(english); got != want {
			t.Errorf("%s\n got %s\nwant %s", english, got, want)
		}
	}
}

// One format may be taken for another, or a translation may lose or swap a value.
func TestEveryFormatGivesItsOwnTranslationWithEveryValue(t *testing.T) {
	t.Parallel()
	c := spanishCatalog(t)
	for english, spanish := range c.formats {
		p := newPattern(english, spanish)
		text, want := p.around[0], p.become[0]
		for i, b := range p.blanks {
			value := fmt.Sprint(70 + i)
			shown := value
			if b.english == "%q" {
				if value = `"` + value + `"`; b.translated != "%m" {
					shown = value
				}
			}
			if (b.translated == "%d" || b.translated == "%q") && b.translated[1] != b.english[len(b.english)-1] {
				t.Errorf("%q and %q differ in blank %d", english, spanish, i+1)
			}
			text, want = text+value+p.around[i+1], want+shown+p.become[i+1]
		}
		if got := c.Message(text); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestAMessageOfEndlessClausesIsLeftWhole(t *testing.T) {
	t.Parallel()
	c := spanishCatalog(t)
	for _, clauses := range []int{150, 100_000} {
		text := strings.Repeat("aa bb: c; d, ", clauses)
		if got := c.Message(text); got != text {
			t.Errorf("got %.200s", got)
		}
	}
}

func TestAFramesValuesAreTranslatedButNotAMetersText(t *testing.T) {
	t.Parallel()
	c := spanishCatalog(t)
	const (
		english = "repeat: to link address 1: send data (function 3), FCB 1; ASDU 190 (read increment blocks), cause 6 (activation), negative, point 1, record 11 (curve 1), count 1; "
		spanish = "repetición: a la dirección de enlace 1: enviar datos (función 3), FCB 1; ASDU 190 (leer bloques de incrementos), causa 6 (activación), negativa, punto 1, registro 11 (curva 1), objetos 1; "
	)
	spanishWords := func(values string) string { return strings.TrimSuffix(spanish+values, "; ") }
	for values, want := range map[string]Frame{
		"objects 10 block of channels 1 to 6; from 2026-06-01T00:00:00+02:00; to no date": {
			Words: spanishWords("objetos 10 bloque de los canales 1 a 6; desde 2026-06-01T00:00:00+02:00; hasta sin fecha"),
		},
		"intervals[1]: no end, active_import 5 quality 64 (clock stepped)": {
			Words: spanishWords("intervalos[1]: sin fin, activa entrante 5 calidad 64 (salto de reloj)"),
		},
		"objects 200 program_label; recorder: program_label from end to end": {
			Words: spanishWords(""), Fields: "objects 200 program_label; recorder: program_label from end to end",
		},
	} {
		if got := c.Frame(english + values); got != want {
			t.Errorf("got %+v", got)
		}
	}
}
