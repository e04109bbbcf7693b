package modemsim

import (
	"context"
	"regexp"
	"slices"
	"strings"
)

var (
	// A modem ignores whatever comes before AT.
	linePattern = regexp.MustCompile(`(?i)AT[ -~]*$`)
	// A line holds any number of commands: a dial, extended ones up to a semicolon, and basic ones.
	commandPattern   = regexp.MustCompile(`^(D.*|[+^#$*][^;]*;?|S[0-9]+(\?|=[0-9]*)|[&\\%]?[A-Z][0-9]*)`)
	numberDecoration = strings.NewReplacer("T", "", "P", "", "W", "", "-", "", "(", "", ")", "", ";", "")

	reports = map[string]Result{
		"I":      "headend simulated modem",
		"+CSQ":   "+CSQ: 20,0",
		"+CREG?": "+CREG: 0,1",
	}
)

// execute runs a command line.
func (s *session) execute(ctx context.Context, typed string) {
	line := linePattern.FindString(typed)
	if line == "" {
		return
	}
	s.report(line)
	line = plain(line)
	if slices.ContainsFunc(s.Reject, func(start string) bool { return strings.HasPrefix(line, plain(start)) }) {
		s.say(Refused)
		return
	}
	result := ok
	for rest := line[len("AT"):]; rest != "" && result == ok; {
		command := commandPattern.FindString(rest)
		rest = rest[len(command):]
		result = s.runCommand(ctx, strings.TrimSuffix(command, ";"))
	}
	if s.mode != dialling {
		s.say(result)
	}
}

func plain(command string) string { return strings.ToUpper(strings.ReplaceAll(command, " ", "")) }

// runCommand accepts the settings that it does not model, and ignores them.
func (s *session) runCommand(ctx context.Context, command string) Result {
	if number, dials := strings.CutPrefix(command, "D"); dials {
		if s.call != nil || s.locked {
			return Refused
		}
		s.mode, s.call = dialling, s.place(ctx, numberDecoration.Replace(number))
		return ok
	}
	if pin, gives := strings.CutPrefix(command, "+CPIN="); gives {
		if !s.locked || strings.Trim(pin, `"`) != s.PIN {
			return Refused
		}
		s.locked = false
	}
	switch command = strings.TrimSuffix(command, "0"); command {
	case "":
		return Refused
	case "E", "E1":
		s.echo = command == "E1"
	case "Z", "&F":
		s.echo = !s.NoEcho
		s.hangUp()
	case "H", "+CHUP":
		s.hangUp()
	case "O":
		if s.call == nil {
			return NoCarrier
		}
		s.mode = online
		return Result(s.ConnectWord)
	case "A":
		return NoCarrier
	case "+CPIN?":
		if s.locked {
			s.say("+CPIN: SIM PIN")
		} else {
			s.say("+CPIN: READY")
		}
	default:
		if report, known := reports[command]; known {
			s.say(report)
		}
	}
	return ok
}
