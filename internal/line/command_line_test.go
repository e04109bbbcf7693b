package line

import (
	"strings"
	"testing"
)

// initCommands gives words of each command's refusal, or none if it is accepted.
var initCommands = map[string]string{
	"ATE0D600111222": "dials", "at e0 d t 600": "dials", "AT+CMEE=1;D600": "dials", "AT&D2DS=1": "dials", "ATS7=60DL": "dials", "AT%C0D600": "dials",
	"AT+FCLASS=0DT600111222": "dials", `AT+X="a;D600`: "dials", "ATA": "answers", "ATE0V1a": "answers", "ATO": "online", "ATZ;O0": "online",
	`AT+CGDATA="PPP",1`: "online", "AT+CSQ;+cgans=1": "online", "AT#CID=1;D1": "dials", "ATA/": "repeats", "AT+CSQ a/": "repeats",
	`AT+CLCK="SC",0,"1234"`: "use up", `ATE0;+cpwd="SC","1234","4321"`: "use up", `AT+CPIN="12345678","1234"`: "use up", "AT+CPIN2=1234": "use up",
	"AT^CPIN=1234": "use up", `AT+CSIM=26,"002000010831323334FFFFFFFF"`: "use up", "AT+CPIN='1234'": "use up", `AT+CPIN="1234`: "use up", `AT+CACM="1234"`: "use up",

	"AT": "", "AT&F&D2&C1": "", `AT\A3%D1&A1-D0`: "", "ATS0=0S7=60": "", "AT+CBST=7,0,1;+CRLP=61,61,48,6": "", `AT+CGDCONT=1,"IP","data/a;D1"`: "",
	"AT+GCI=3D": "", "AT+GCI=A0": "", "AT^SMOND": "", "AT#AUTOATT=0": "", "AT*E2IPA=1,1": "", "AT%BAND=1": "", "AT&Z0=T600A": "", "AT+CGDATA=?": "", "AT+MS=V32B,0": "",
	"AT+CPIN?": "", "AT+CPIN=?": "", `AT+CLCK="SC",2`: "", `AT+CPINR="SIM PIN"`: "", `AT+CPBS="SM"`: "", "AT+CPIN=1234": "", `ATE0;+CPIN="1234";+CMEE=1`: "",
}

func TestInitCommandIsJudgedByAllThatItsLineHolds(t *testing.T) {
	for command, reason := range initCommands {
		pool := poolOf("serial:///dev/ttyUSB0")
		pool.Init = []string{command}
		if _, err := CheckPool(*pool, Rule{}); (err == nil) != (reason == "") || err != nil && !strings.Contains(err.Error(), reason) {
			t.Errorf("%s: %v, want %q", command, err, reason)
		}
	}
}
