package line

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"

	"headend/internal/metering"
)

const (
	maxModems = 1000
	maxTexts  = 32
)

var (
	// Printable ASCII holds nothing that ends or edits a command.
	commandPattern = regexp.MustCompile(`^(AT|at)[ -~]{0,200}$`)
	dialPattern    = regexp.MustCompile(`^(AT|at)[ -~]{0,100}[Dd][0-9TPWtpw,*#@! ]{0,40}$`)
	wordPattern    = regexp.MustCompile(`^[!-~][ -~]{0,79}$`)
	secretPattern  = regexp.MustCompile(`"[^"]*"?|[0-9](?: *[0-9]){3,}`)
)

// CheckPool refuses a pool that could not work, or whose modems the rule
// forbids, and gives it with its defaults filled in.
func CheckPool(pool metering.ModemPool, rule Rule) (metering.ModemPool, error) {
	pool = withDefaults(pool)
	if err := metering.CheckID(pool.ID); err != nil {
		return metering.ModemPool{}, metering.Invalid("id", "%v", err)
	}
	if err := cmp.Or(checkModems(pool.Modems, rule), checkCommands(pool), checkCodes(pool), checkWords(pool),
		checkWaits(pool)); err != nil {
		return metering.ModemPool{}, err
	}
	return pool, nil
}

func withDefaults(pool metering.ModemPool) metering.ModemPool {
	if pool.Init == nil {
		pool.Init = []string{"ATZ", "ATE0"}
	}
	if pool.ConnectWords == nil {
		pool.ConnectWords = []string{"CONNECT", "REL ASYNC"}
	}
	if pool.FailureWords == nil {
		pool.FailureWords = []string{noCarrier, "BUSY", "NO ANSWER", "NO DIALTONE", "NO DIAL TONE", "DELAYED", "BLACKLISTED"}
	}
	pool.Dial = cmp.Or(pool.Dial, "ATD")
	pool.CommandTimeout = cmp.Or(pool.CommandTimeout, metering.Duration(5*time.Second))
	pool.Guard = cmp.Or(pool.Guard, metering.Duration(time.Second))
	pool.Rest = cmp.Or(pool.Rest, metering.Duration(time.Minute))
	return pool
}

// parseModem gives the line between this machine and a modem.
func parseModem(text string) (metering.Line, error) {
	address, options, err := metering.ParseLine(text)
	if err != nil {
		return metering.Line{}, err
	}
	if address.Kind == metering.LineModem {
		return metering.Line{}, metering.Problemf("a modem's own address is serial:///dev/ttyUSB0 or tcp://host:port")
	}
	used := metering.LineOptions{Baud: options.Baud, Format: options.Format, ConnectTimeout: options.ConnectTimeout}
	if used != options {
		return metering.Line{}, metering.Problemf("a modem takes only baud, format and connect_timeout; set the other options on the line that it dials")
	}
	if address.Kind == metering.LineSerial {
		options.Format = cmp.Or(options.Format, new("8N1"))
	}
	return metering.NewLine(address, options), nil
}

func checkModems(modems []string, rule Rule) error {
	if len(modems) == 0 || len(modems) > maxModems {
		return metering.Invalid("modems", "list from 1 to %d, such as serial:///dev/ttyUSB0 or tcp://192.0.2.7:4001", maxModems)
	}
	seen := map[metering.LineAddress]bool{}
	for i, text := range modems {
		port, err := parseModem(text)
		if err == nil {
			err = rule.Check(port.Address)
		}
		if err != nil {
			return metering.Invalid("modems", "modem %d: %v", i+1, err)
		}
		if seen[port.Address] {
			return metering.Invalid("modems", "%s is listed twice", port.Address)
		}
		seen[port.Address] = true
	}
	return nil
}

func checkCommands(pool metering.ModemPool) error {
	if len(pool.Init) > maxTexts {
		return metering.Invalid("init", "list at most %d commands", maxTexts)
	}
	for i, command := range pool.Init {
		if !commandPattern.MatchString(command) || strings.Contains(command, escape) {
			return metering.Invalid("init",
				"command %d must start with AT, and be one line of up to 200 plain ASCII characters, without %s", i+1, escape)
		}
		if hasEffect(command, goesOnline) {
			return metering.Invalid("init",
				"command %d dials, answers or goes online (D, A or O); take that out, and give the number in the line's address", i+1)
		}
		if hasEffect(command, repeats) {
			return metering.Invalid("init", "command %d repeats the one before it (A/); write that one out", i+1)
		}
	}
	if !dialPattern.MatchString(pool.Dial) || strings.Contains(pool.Dial, escape) || hasEffect(pool.Dial, repeats) {
		return metering.Invalid("dial", "give the command that the number is added to, such as ATD, ATDT or ATX3DT0,")
	}
	return nil
}

// checkCodes applies only when a pool is saved. A call leaves such commands out, and goes on.
func checkCodes(pool metering.ModemPool) error {
	for i, command := range pool.Init {
		if hasEffect(command, givesOtherCode) {
			return metering.Invalid("init",
				"command %d would use up a try of a PIN or a PUK at every call; give a PIN only as AT+CPIN=1234, and do the rest once by hand", i+1)
		}
	}
	if hasEffect(pool.Dial, givesOtherCode) {
		return metering.Invalid("dial",
			"it would use up a try of a PIN or a PUK at every call; give a PIN only as the init command AT+CPIN=1234")
	}
	return nil
}

func checkWords(pool metering.ModemPool) error {
	for _, list := range []struct {
		field string
		words []string
	}{{"connect_words", pool.ConnectWords}, {"failure_words", pool.FailureWords}} {
		if len(list.words) == 0 || len(list.words) > maxTexts {
			return metering.Invalid(list.field, "list from 1 to %d words, or leave it out for the usual ones", maxTexts)
		}
		for _, word := range list.words {
			if !wordPattern.MatchString(word) {
				return metering.Invalid(list.field,
					"%q is not the start of a modem's result; use up to 80 plain ASCII characters, with no space in front", word)
			}
		}
	}
	for _, word := range pool.ConnectWords {
		if slices.ContainsFunc(pool.FailureWords, func(other string) bool { return strings.EqualFold(word, other) }) {
			return metering.Invalid("connect_words", "%q is also a failure word", word)
		}
	}
	return nil
}

func checkWaits(pool metering.ModemPool) error {
	for _, wait := range []struct {
		field string
		value metering.Duration
		most  time.Duration
	}{
		{"command_timeout", pool.CommandTimeout, 2 * time.Minute},
		{"guard", pool.Guard, 5 * time.Second},
		{"rest", pool.Rest, 24 * time.Hour},
	} {
		if d := time.Duration(wait.value); d < time.Millisecond || d > wait.most {
			return metering.Invalid(wait.field, "it is %s; it must be from 1ms to %s", d, wait.most)
		}
	}
	return nil
}

func describeInit(index int, command string) metering.Message {
	return metering.Messagef("init command %d (%s)", index+1, masked(command))
}

// masked hides what could be a PIN or a password.
func masked(text string) string { return secretPattern.ReplaceAllString(text, "****") }
