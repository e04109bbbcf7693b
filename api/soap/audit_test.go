package soap_test

import "testing"

func TestAnAuditsCountsComeByTheirOwnOperation(t *testing.T) {
	s := plainSite(t)
	s.Run("m1", `{"type": "program", "params": {"settings": {"contracts": [{"contract": 1, "template": "2.0TD-ceuta"}]}}}`)
	id := s.AwaitBatch(s.SendBatch("all", `{"type": "audit_tariff", "params": {"template": "2.0TD-ceuta"}}`).ID).ID
	first := s.call("GetBatchAudit", "batchId", id, "limit", "1").
		want(t, 200, "done", "true", "match", "1", "differ", "2", "notAudited", "0", "meterId", "m2", "hours", "8760")
	s.call("GetBatchAudit", "batchId", id, "cursor", first.text("next")).want(t, 200, "meterId", "m3", "next", "")
	s.call("GetBatch", "batchId", id).want(t, 200, "succeeded", "3", "differ", "")
}
