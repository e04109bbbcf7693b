package asdu

import "headend/internal/metering"

// Record is the address of a curve, a log or a contract.
type Record uint8

// The records. Those of contracts II and III follow contract I's.
const (
	RecordNone   Record = 0
	RecordCurve1 Record = 11
	RecordCurve2 Record = 12
	RecordCurve3 Record = 13
	RecordDaily  Record = 21

	RecordSupplyEvents        Record = 52
	RecordClockEvents         Record = 53
	RecordParameterEvents     Record = 54
	RecordFaultEvents         Record = 55
	RecordTamperEvents        Record = 128
	RecordCommunicationEvents Record = 129
	RecordSigningKeyEvents    Record = 130
	RecordContractEvents      Record = 131

	RecordContract       Record = 134
	RecordLatentContract Record = 137
)

const contracts = 3

var recordMeanings = map[Record]metering.Phrase{
	RecordNone:                "default",
	RecordCurve1:              "curve 1",
	RecordCurve2:              "curve 2",
	RecordCurve3:              "curve 3",
	RecordDaily:               "daily values",
	RecordSupplyEvents:        "start-up and supply events",
	RecordClockEvents:         "clock events",
	RecordParameterEvents:     "parameter events",
	RecordFaultEvents:         "internal faults",
	RecordTamperEvents:        "tampering events",
	RecordCommunicationEvents: "communication events",
	RecordSigningKeyEvents:    "signing key events",
	RecordContractEvents:      "events of contract I",
	RecordContractEvents + 1:  "events of contract II",
	RecordContractEvents + 2:  "events of contract III",
	RecordContract:            "contract I",
	RecordContract + 1:        "contract II",
	RecordContract + 2:        "contract III",
	RecordLatentContract:      "latent contract I",
	RecordLatentContract + 1:  "latent contract II",
	RecordLatentContract + 2:  "latent contract III",
}

// Meaning names the record.
func (r Record) Meaning() metering.Phrase {
	if meaning, known := recordMeanings[r]; known {
		return meaning
	}
	return "unknown record"
}

// EventRecords lists the ten logs.
func EventRecords() []Record {
	return []Record{
		RecordSupplyEvents, RecordClockEvents, RecordParameterEvents, RecordFaultEvents,
		RecordTamperEvents, RecordCommunicationEvents, RecordSigningKeyEvents,
		RecordContractEvents, RecordContractEvents + 1, RecordContractEvents + 2,
	}
}

// ContractRecord gives the record of contract 1, 2 or 3.
func ContractRecord(contract int, latent bool) Record {
	if latent {
		return RecordLatentContract + Record(contract-1)
	}
	return RecordContract + Record(contract-1)
}

// Contract gives the contract that r addresses, or 0 if it addresses none.
func (r Record) Contract() (contract int, latent bool) {
	if r < RecordContract || r >= RecordLatentContract+contracts {
		return 0, false
	}
	return int(r-RecordContract)%contracts + 1, r >= RecordLatentContract
}
