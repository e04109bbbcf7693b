-- contracted_kw is a JSON list, or empty.
ALTER TABLE meters ADD COLUMN boundary TEXT NOT NULL DEFAULT '';
ALTER TABLE meters ADD COLUMN side TEXT NOT NULL DEFAULT '';
ALTER TABLE meters ADD COLUMN reverse_wired BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE meters ADD COLUMN contracted_kw TEXT NOT NULL DEFAULT '';

-- The indicators read this, and never the packed rows.
CREATE INDEX curve_days_delivered ON curve_days (meter_id, day, complete_at, period) WHERE complete_at > 0 AND kind = 'increment';
CREATE INDEX calls_by_line_and_time ON calls (line_id, started_at);

-- body is a metering.Unavailability, as JSON. In starts_at and ends_at, a bare
-- date is midnight in the default zone.
CREATE TABLE unavailabilities (
    id        {id} PRIMARY KEY,
    starts_at BIGINT NOT NULL,
    ends_at   BIGINT NOT NULL,
    body      TEXT NOT NULL
);
CREATE INDEX unavailabilities_by_end ON unavailabilities (ends_at);

CREATE TABLE indicators (
    id   {id} PRIMARY KEY,
    body TEXT NOT NULL
);

-- body is a metering.Performance, as JSON.
CREATE TABLE performance_days (
    group_id {id} NOT NULL,
    day      BIGINT NOT NULL,
    body     TEXT NOT NULL,
    PRIMARY KEY (group_id, day)
);

-- subject is the day or the closure that was checked. cause tells a fault that
-- is found again from a new one in the same intervals.
CREATE TABLE findings (
    id          {serial},
    meter_id    {id} NOT NULL REFERENCES meters ON DELETE CASCADE,
    subject     {id} NOT NULL,
    rule        TEXT NOT NULL,
    cause       TEXT NOT NULL,
    period      BIGINT NOT NULL,
    kind        TEXT NOT NULL,
    contract    BIGINT NOT NULL,
    starts_at   BIGINT NOT NULL,
    ends_at     BIGINT NOT NULL,
    message     TEXT NOT NULL,
    found_at    BIGINT NOT NULL,
    resolved_at BIGINT NOT NULL DEFAULT 0,
    accepted_at BIGINT NOT NULL DEFAULT 0,
    accepted_by TEXT NOT NULL DEFAULT '',
    comment     TEXT NOT NULL DEFAULT ''
);
CREATE INDEX findings_by_subject ON findings (meter_id, subject);

-- The highest version given to each name of a market file.
CREATE TABLE file_versions (
    name    {id} PRIMARY KEY,
    version BIGINT NOT NULL
);

-- definition and progress are the two parts of a metering.ExportSchedule, as JSON.
CREATE TABLE export_schedules (
    id            {id} PRIMARY KEY,
    definition    TEXT NOT NULL,
    saved_by      TEXT NOT NULL,
    next_run      BIGINT NOT NULL,
    progress      TEXT NOT NULL DEFAULT '',
    pending_file  TEXT NOT NULL DEFAULT '',
    claim         TEXT NOT NULL DEFAULT '',
    claimed_until BIGINT NOT NULL DEFAULT 0
);
