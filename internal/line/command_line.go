package line

import (
	"regexp"
	"slices"
	"strings"
)

// effect is what a command does, as far as it decides whether headend may send it.
type effect int

const (
	setting effect = iota
	// goesOnline dials, answers, or returns to a call.
	goesOnline
	// repeats is A/, which runs the previous line again.
	repeats
	// givesPIN is the +CPIN that unlocks a SIM.
	givesPIN
	// givesOtherCode uses up a try of a PIN or a PUK, and no modem ever asks for it.
	givesOtherCode
)

// atCommand is one of the commands that share a line.
type atCommand struct {
	// text has no AT before it, and no spaces outside quotes.
	text   string
	effect effect
	// pin is set for givesPIN.
	pin string
}

const extendedRest = `(?:"[^"]*"|[^;+]|\+[^A-Z;]|\+$)*`

var (
	spacePattern = regexp.MustCompile(`"[^"]*"|[^ ]`)
	// An extended command runs to a semicolon, or to the next one, since some modems need none.
	// A maker's own may start with another mark, as some basic commands do: %CPI=1, but %C0.
	extendedPattern = regexp.MustCompile(`(?i)^(?:\+|[\^#$*!@_][A-Z][A-Z0-9_]+[=?]|%[A-Z]{2}[A-Z0-9_]*[=?]|[\^#$*!@_%][A-Z]{2,}\b)` + extendedRest + `;?`)
	// A dial, and &Z, which stores a number, take the rest of the line.
	basicPattern = regexp.MustCompile(`(?i)^(?:D[^;]*;?|&Z[^;]*;?|A/|S[0-9]+(?:\?|=[0-9]*)?|[-&\\%^#$*!@_:)"]?[A-Z][0-9]*|(?s:.))`)
	// Some modems dial a number that follows an extended command with no semicolon.
	trailingDialPattern = regexp.MustCompile(`[0-9?"]D[TP]?[0-9,+*#W]{3,}$`)
	quotedPattern       = regexp.MustCompile(`"[^"]*"`)
	pinPattern          = regexp.MustCompile(`(?i)^\+CPIN=(?:([0-9]+)|"([0-9]+)");?$`)
	// codePattern matches a command that is given a PIN or another code. It covers those of 3GPP 27.007, and makers'
	// variants of them.
	codePattern = regexp.MustCompile(`^.(?:[A-Z]*PIN[0-9]?|CSIM|CGLA|CARDLOCK|CACM)=(?:[^?]|\?.)` +
		`|^.(?:CPBS|CAMM)=[^,]*,[^,]|^.[CS]PWD=[^,]*,.|^.(?:[CS]LCK|CPUC)=[^,]*,[^,]*,[^,]`)

	onlineCommands = []string{"+CGDATA", "+CGANS", "+CDV", "+CDU"}
)

// splitCommands splits a line that starts with AT, as a modem does under V.250. Case and spaces mean nothing outside
// quotes, and the line may hold any number of commands.
func splitCommands(line string) (commands []atCommand) {
	rest := strings.Join(spacePattern.FindAllString(line[len("AT"):], -1), "")
	for rest != "" {
		var command atCommand
		if text := extendedPattern.FindString(rest); text != "" {
			command = extendedCommand(text)
		} else {
			command = basicCommand(basicPattern.FindString(rest))
		}
		commands, rest = append(commands, command), rest[len(command.text):]
	}
	return commands
}

func basicCommand(text string) atCommand {
	switch upper := strings.ToUpper(text); {
	case upper == "A/":
		return atCommand{text: text, effect: repeats}
	case strings.ContainsAny(upper[:1], "ADO"):
		return atCommand{text: text, effect: goesOnline}
	case strings.Contains(upper, "PIN="):
		return atCommand{text: text, effect: givesOtherCode}
	}
	return atCommand{text: text, effect: setting}
}

func extendedCommand(text string) atCommand {
	if parts := pinPattern.FindStringSubmatch(text); parts != nil {
		return atCommand{text: text, effect: givesPIN, pin: parts[1] + parts[2]}
	}
	bare := strings.ToUpper(quotedPattern.ReplaceAllString(strings.TrimSuffix(text, ";"), `""`))
	startsBare := func(name string) bool { return strings.HasPrefix(bare, name) }
	switch {
	case codePattern.MatchString(bare), strings.Contains(strings.ReplaceAll(bare, "=?", ""), "CPIN="):
		return atCommand{text: text, effect: givesOtherCode}
	case strings.Contains(bare, "A/"):
		return atCommand{text: text, effect: repeats}
	case trailingDialPattern.MatchString(bare), slices.ContainsFunc(onlineCommands, startsBare) && !strings.HasSuffix(bare, "?"):
		return atCommand{text: text, effect: goesOnline}
	}
	return atCommand{text: text, effect: setting}
}

func hasEffect(line string, effects ...effect) bool {
	return slices.ContainsFunc(splitCommands(line), func(c atCommand) bool { return slices.Contains(effects, c.effect) })
}

// step is a line to send, or the PIN to give if the SIM asks for it.
type step struct{ line, pin string }

// stepsOf takes each PIN out of a line into a step of its own. Any other code
// is left out: only a pool that an earlier release stored can have one.
func stepsOf(line string) (steps []step) {
	if !hasEffect(line, givesPIN, givesOtherCode) {
		return []step{{line: line}}
	}
	var settings string
	endLine := func() {
		if settings = strings.Trim(settings, ";"); settings != "" {
			steps = append(steps, step{line: "AT" + settings})
		}
		settings = ""
	}
	for _, command := range splitCommands(line) {
		switch command.effect {
		case givesPIN:
			endLine()
			steps = append(steps, step{line: "AT" + strings.TrimSuffix(command.text, ";"), pin: command.pin})
		case givesOtherCode:
			endLine()
		default:
			settings += command.text
		}
	}
	endLine()
	return steps
}

// dialSteps splits a pool's dial command into the steps to send first, and the line that the number is added to.
func dialSteps(dial string) (before []step, last string) {
	steps := stepsOf(dial)
	if len(steps) == 0 || !hasEffect(steps[len(steps)-1].line, goesOnline) && steps[len(steps)-1].line != dial {
		return steps, "ATD"
	}
	return steps[:len(steps)-1], steps[len(steps)-1].line
}
