-- A batch that programs meters has a rollout, as JSON.
ALTER TABLE batches ADD COLUMN rollout TEXT NOT NULL DEFAULT '';

-- Addresses and keys that a meter may have in place of those on record.
CREATE TABLE fallbacks (
    meter_id {id} PRIMARY KEY REFERENCES meters ON DELETE CASCADE,
    sealed   {bytes} NOT NULL,
    since    BIGINT NOT NULL
);

-- The keys that a command replaced, for reverting it.
CREATE TABLE replaced_keys (
    command_id  {id} PRIMARY KEY,
    meter_id    {id} NOT NULL REFERENCES meters ON DELETE CASCADE,
    sealed_keys {bytes} NOT NULL
);
CREATE INDEX replaced_keys_by_meter ON replaced_keys (meter_id);

-- Users' own; body is a metering.TariffTemplate, as JSON.
CREATE TABLE tariff_templates (
    id   {id} PRIMARY KEY,
    body TEXT NOT NULL
);
