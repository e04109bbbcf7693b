-- summer_time is the habit that an operator has set. timekeeping is a
-- metering.Timekeeping and swaps a metering.Swaps, as JSON. seen_at is when
-- seen_serial first answered.
ALTER TABLE meters ADD COLUMN summer_time TEXT NOT NULL DEFAULT '';
ALTER TABLE meters ADD COLUMN timekeeping TEXT NOT NULL DEFAULT '';
ALTER TABLE meters ADD COLUMN swaps TEXT NOT NULL DEFAULT '';
ALTER TABLE meters ADD COLUMN seen_at BIGINT NOT NULL DEFAULT 0;

-- doubts is a metering.Doubts, as JSON. stamps_checked is false while the day
-- holds intervals whose summer bits nobody compared with their dates.
ALTER TABLE curve_days ADD COLUMN doubts TEXT NOT NULL DEFAULT '';
ALTER TABLE curve_days ADD COLUMN stamps_checked BOOLEAN NOT NULL DEFAULT FALSE;

CREATE INDEX findings_of_closures ON findings (meter_id, ends_at) WHERE contract > 0 AND resolved_at = 0;

-- feed_marks.go explains these. drawn is the feed's last number at the mark's
-- last step, and settled says that nothing up to it was still to be committed.
CREATE TABLE feed_marks (
    id      {id} PRIMARY KEY,
    step    BIGINT NOT NULL,
    drawn   BIGINT NOT NULL,
    settled BOOLEAN NOT NULL
);
CREATE INDEX feed_marks_by_number ON feed_marks (drawn);
-- Cursors that were given before there were marks go no further than this.
INSERT INTO counters (name, value) SELECT 'feed before marks', value FROM counters WHERE name = 'feed';

-- The last market file that a schedule wrote of each day. spec says what the
-- schedule then selected, and digest is of the file's rows, or empty if they are
-- not known. A stale day's readings or findings have changed since.
CREATE TABLE export_days (
    schedule_id  {id} NOT NULL REFERENCES export_schedules ON DELETE CASCADE,
    day          BIGINT NOT NULL,
    spec         TEXT NOT NULL,
    version      BIGINT NOT NULL,
    digest       TEXT NOT NULL,
    written_at   BIGINT NOT NULL,
    pending_file TEXT NOT NULL,
    stale        BOOLEAN NOT NULL,
    PRIMARY KEY (schedule_id, day)
);
-- How far a schedule has looked for changes: in the feed, and among findings.
ALTER TABLE export_schedules ADD COLUMN checked_feed BIGINT NOT NULL DEFAULT 0;
ALTER TABLE export_schedules ADD COLUMN checked_at BIGINT NOT NULL DEFAULT 0;
CREATE INDEX findings_by_found ON findings (found_at);
CREATE INDEX findings_by_resolved ON findings (resolved_at) WHERE resolved_at > 0;
CREATE INDEX findings_by_accepted ON findings (accepted_at) WHERE accepted_at > 0;

-- The audits that found a difference. The condition is auditDiffers, word for word.
CREATE INDEX commands_differing ON commands (batch_id, meter_id)
    WHERE type = 'audit_tariff' AND status || '' = 'succeeded' AND substr(result, 1, 16) = '{"matches":false';

-- body is a metering.Revalidation, as JSON. It has gone through its meters up
-- to last_meter, and one node at a time works on it, until claimed_until.
CREATE TABLE revalidations (
    seq           {serial},
    id            {id} NOT NULL UNIQUE,
    body          TEXT NOT NULL,
    last_meter    {id} NOT NULL DEFAULT '',
    claimed_until BIGINT NOT NULL DEFAULT 0,
    ended_at      BIGINT NOT NULL DEFAULT 0
);

-- The changes of accepted imports that are still to be applied; fleet_imports.go explains them.
CREATE TABLE import_parts (
    id           {serial},
    requested_by TEXT NOT NULL,
    sealed       {bytes} NOT NULL
);

-- A protocol's own address and keys, each a JSON object. An IEC 102 meter has neither.
ALTER TABLE meters ADD COLUMN address TEXT NOT NULL DEFAULT '';
ALTER TABLE meters ADD COLUMN sealed_secrets {bytes};

-- Each of these is the English message beside it as a metering.Message, in JSON,
-- which the panel translates. It is empty when that message is, or has no id.
ALTER TABLE commands ADD COLUMN error_translatable TEXT NOT NULL DEFAULT '';
ALTER TABLE calls ADD COLUMN error_translatable TEXT NOT NULL DEFAULT '';
ALTER TABLE meters ADD COLUMN fault_translatable TEXT NOT NULL DEFAULT '';
ALTER TABLE lines ADD COLUMN fault_translatable TEXT NOT NULL DEFAULT '';
ALTER TABLE findings ADD COLUMN translatable TEXT NOT NULL DEFAULT '';
