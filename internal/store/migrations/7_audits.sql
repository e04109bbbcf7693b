-- The audits that found a difference. The condition is auditDiffers, word for word.
CREATE INDEX commands_differing ON commands (batch_id, meter_id)
    WHERE type = 'audit_tariff' AND status || '' = 'succeeded' AND substr(result, 1, 16) = '{"matches":false';
