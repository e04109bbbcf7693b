-- One schema for both engines; migrate.go fills in the words in braces.
-- An instant is milliseconds since 1970 in UTC, and a day is days since 1970.
-- In either, 0 means none.

CREATE TABLE settings (
    name  {id} PRIMARY KEY,
    value TEXT NOT NULL
);

-- A writer holds a counter's row until it commits. feed_numbers.go explains the feed's.
CREATE TABLE counters (
    name  {id} PRIMARY KEY,
    value BIGINT NOT NULL
);
INSERT INTO counters (name, value) VALUES ('feed', 0), ('groups', 0);
{postgres only} CREATE SEQUENCE feed_numbers;

CREATE TABLE tokens (
    name       {id} PRIMARY KEY,
    role       TEXT NOT NULL,
    hash       {bytes} NOT NULL UNIQUE,
    created_at BIGINT NOT NULL,
    created_by TEXT NOT NULL,
    revoked_at BIGINT NOT NULL DEFAULT 0
);

-- Sealed, since an init command may hold a PIN.
CREATE TABLE modem_pools (
    id     {id} PRIMARY KEY,
    sealed {bytes} NOT NULL
);

CREATE TABLE lines (
    id          {serial},
    identity    {id} NOT NULL UNIQUE,
    address     TEXT NOT NULL,
    node        TEXT NOT NULL,
    options     TEXT NOT NULL,
    lease_owner TEXT NOT NULL DEFAULT '',
    lease_epoch BIGINT NOT NULL DEFAULT 0,
    lease_until BIGINT NOT NULL DEFAULT 0,
    failures    BIGINT NOT NULL DEFAULT 0,
    retry_at    BIGINT NOT NULL DEFAULT 0,
    fault       TEXT NOT NULL DEFAULT ''
);

-- A row for each line and priority with unfinished commands. job_id is NULL
-- until due_at has been acted on; then it is the job that was queued, or 0 if
-- the line's holder was left to find the work.
CREATE TABLE wakeups (
    line_id BIGINT NOT NULL REFERENCES lines,
    urgent  BOOLEAN NOT NULL,
    due_at  BIGINT NOT NULL,
    job_id  BIGINT,
    PRIMARY KEY (line_id, urgent)
);
CREATE INDEX wakeups_waiting ON wakeups (due_at) WHERE job_id IS NULL;

CREATE TABLE meters (
    id                {id} PRIMARY KEY,
    name              {id} NOT NULL,
    protocol          TEXT NOT NULL,
    line_id           BIGINT NOT NULL REFERENCES lines,
    link_address      BIGINT NOT NULL,
    point_address     BIGINT NOT NULL,
    sealed_keys       {bytes} NOT NULL,
    time_zone         TEXT NOT NULL,
    cups              TEXT NOT NULL,
    search            TEXT NOT NULL,
    installed_on      BIGINT NOT NULL,
    created_at        BIGINT NOT NULL,
    removed_at        BIGINT NOT NULL DEFAULT 0,
    serial            TEXT NOT NULL DEFAULT '',
    serial_checked    BOOLEAN NOT NULL DEFAULT FALSE,
    seen_serial       TEXT NOT NULL DEFAULT '',
    model             TEXT NOT NULL DEFAULT '',
    firmware          TEXT NOT NULL DEFAULT '',
    notes             TEXT NOT NULL DEFAULT '',
    last_contact      BIGINT NOT NULL DEFAULT 0,
    last_complete_day BIGINT NOT NULL DEFAULT 0,
    drift_ms          BIGINT,
    fault_code        {id} NOT NULL DEFAULT '',
    fault_message     TEXT NOT NULL DEFAULT '',
    fault_since       BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX meters_by_line ON meters (line_id, link_address);
CREATE INDEX meters_by_serial ON meters (serial);
-- One for each order of the list.
CREATE INDEX meters_by_name ON meters (name, id);
CREATE INDEX meters_by_fault ON meters (fault_code, id);
CREATE INDEX meters_by_contact ON meters (last_contact, id);
CREATE INDEX meters_by_complete_day ON meters (last_complete_day, id);
CREATE INDEX meters_by_drift ON meters ((COALESCE(ABS(drift_ms), -1)), id);
-- These spare a scan of the whole table when few meters match.
CREATE INDEX meters_failing ON meters (id) WHERE fault_code <> '';
CREATE INDEX meters_removed ON meters (id) WHERE removed_at > 0;

CREATE TABLE meter_groups (
    id           {id} PRIMARY KEY,
    name         TEXT NOT NULL DEFAULT '',
    parent       {id} NOT NULL DEFAULT '',
    saved_filter TEXT NOT NULL DEFAULT ''
);
CREATE INDEX meter_groups_by_parent ON meter_groups (parent);
INSERT INTO meter_groups (id, name) VALUES ('all', 'All meters');

CREATE TABLE memberships (
    meter_id {id} NOT NULL REFERENCES meters ON DELETE CASCADE,
    group_id {id} NOT NULL REFERENCES meter_groups ON DELETE CASCADE,
    PRIMARY KEY (meter_id, group_id)
);
CREATE INDEX memberships_by_group ON memberships (group_id, meter_id);

CREATE TABLE batches (
    seq             {serial},
    id              {id} NOT NULL UNIQUE,
    group_id        TEXT NOT NULL,
    meter_id        TEXT NOT NULL,
    schedule_id     TEXT NOT NULL,
    retry_of        TEXT NOT NULL,
    type            TEXT NOT NULL,
    params          TEXT NOT NULL,
    sealed_params   {bytes},
    timeout_seconds BIGINT NOT NULL,
    requested_by    TEXT NOT NULL,
    created_at      BIGINT NOT NULL,
    not_before      BIGINT NOT NULL,
    as_of           BIGINT NOT NULL,
    window_ms       BIGINT NOT NULL,
    local_to        TEXT NOT NULL,
    total           BIGINT NOT NULL DEFAULT 0,
    pending         BIGINT NOT NULL DEFAULT 0,
    cancelled       BOOLEAN NOT NULL DEFAULT FALSE,
    -- Its commands by status, as JSON, kept once they have all ended.
    final_counts    TEXT NOT NULL DEFAULT ''
);
CREATE INDEX batches_pending ON batches (seq) WHERE pending > 0;
CREATE INDEX batches_unsettled ON batches (seq) WHERE final_counts = '';

-- The meters of a batch that have no command yet.
CREATE TABLE batch_targets (
    batch_seq BIGINT NOT NULL,
    line_id   BIGINT NOT NULL,
    meter_id  {id} NOT NULL,
    PRIMARY KEY (batch_seq, line_id, meter_id)
);

CREATE TABLE commands (
    seq           {serial},
    id            {id} NOT NULL UNIQUE,
    meter_id      {id} NOT NULL,
    line_id       BIGINT NOT NULL,
    batch_id      {id} NOT NULL,
    type          TEXT NOT NULL,
    params        TEXT NOT NULL,
    sealed_params {bytes},
    urgent        BOOLEAN NOT NULL,
    status        TEXT NOT NULL,
    requested_by  TEXT NOT NULL,
    created_at    BIGINT NOT NULL,
    not_before    BIGINT NOT NULL,
    as_of         BIGINT NOT NULL,
    deadline      BIGINT NOT NULL,
    due_at        BIGINT NOT NULL,
    ended_at      BIGINT NOT NULL,
    started_at    BIGINT NOT NULL DEFAULT 0,
    attempts      BIGINT NOT NULL DEFAULT 0,
    failures      BIGINT NOT NULL DEFAULT 0,
    -- It gave way between steps, so going on is not a new attempt.
    paused        BOOLEAN NOT NULL DEFAULT FALSE,
    result        TEXT NOT NULL DEFAULT '',
    error_code    TEXT NOT NULL DEFAULT '',
    error_message TEXT NOT NULL DEFAULT ''
);
CREATE INDEX commands_due ON commands (line_id, urgent, due_at, seq) WHERE ended_at = 0;
CREATE INDEX commands_by_meter ON commands (meter_id, seq);
CREATE INDEX commands_by_batch ON commands (batch_id, status, seq);
-- type <> '' always holds. A query opts in to these indexes by saying it, so
-- a planner with no statistics, or last night's, cannot pick one for another query.
CREATE INDEX commands_by_deadline ON commands (deadline) WHERE ended_at = 0 AND type <> '';
CREATE INDEX commands_by_status ON commands (status, seq) WHERE status <> 'succeeded' AND type <> '';
CREATE INDEX commands_by_cause ON commands (error_code, seq) WHERE error_code <> '' AND type <> '';
CREATE INDEX commands_by_type ON commands (type, seq) WHERE type <> 'collect' AND type <> '';
CREATE INDEX commands_by_author ON commands (requested_by, seq) WHERE requested_by <> '' AND type <> '';
CREATE INDEX commands_by_age ON commands (created_at, seq) WHERE deadline > 0 AND type <> '';
CREATE INDEX commands_in_batch ON commands (batch_id, seq) WHERE batch_id <> '' AND type <> '';

CREATE TABLE idempotency_keys (
    actor       {id} NOT NULL,
    name        {id} NOT NULL,
    fingerprint {bytes} NOT NULL,
    made_id     TEXT NOT NULL,
    created_at  BIGINT NOT NULL,
    PRIMARY KEY (actor, name)
);

CREATE TABLE schedules (
    id            {id} PRIMARY KEY,
    group_id      TEXT NOT NULL,
    meter_id      TEXT NOT NULL,
    definition    TEXT NOT NULL,
    sealed_params {bytes},
    saved_by      TEXT NOT NULL,
    next_run      BIGINT NOT NULL,
    last_run      BIGINT NOT NULL DEFAULT 0,
    last_batch    TEXT NOT NULL DEFAULT '',
    last_command  TEXT NOT NULL DEFAULT ''
);
CREATE INDEX schedules_due ON schedules (next_run) WHERE next_run > 0;

CREATE TABLE calls (
    id             {serial},
    line_id        BIGINT NOT NULL,
    node           TEXT NOT NULL,
    started_at     BIGINT NOT NULL,
    duration_ms    BIGINT NOT NULL,
    bytes_sent     BIGINT NOT NULL,
    bytes_received BIGINT NOT NULL,
    exchanges      BIGINT NOT NULL,
    retries        BIGINT NOT NULL,
    commands       BIGINT NOT NULL,
    error_code     TEXT NOT NULL,
    error_message  TEXT NOT NULL
);
CREATE INDEX calls_by_line ON calls (line_id, id);

-- body is a metering.Attempt, as gzipped JSON.
CREATE TABLE traces (
    seq        {serial},
    command_id {id} NOT NULL,
    created_at BIGINT NOT NULL,
    body       {bytes} NOT NULL
);
CREATE INDEX traces_by_command ON traces (command_id, seq);
CREATE INDEX traces_by_age ON traces (created_at);

CREATE TABLE discoveries (
    id            {serial},
    line_id       BIGINT NOT NULL REFERENCES lines,
    link_address  BIGINT NOT NULL,
    point_address BIGINT NOT NULL,
    finding       TEXT NOT NULL,
    serial        TEXT NOT NULL,
    meter_id      TEXT NOT NULL,
    sealed_key    {bytes},
    seen_at       BIGINT NOT NULL,
    UNIQUE (line_id, link_address, point_address)
);

-- packed is described in packed.go. feed is the row's place among all changes.
CREATE TABLE curve_days (
    meter_id    {id} NOT NULL REFERENCES meters ON DELETE CASCADE,
    period      BIGINT NOT NULL,
    kind        {id} NOT NULL,
    day         BIGINT NOT NULL,
    serial      TEXT NOT NULL,
    time_zone   TEXT NOT NULL,
    arrived_at  BIGINT NOT NULL,
    complete_at BIGINT NOT NULL,
    feed        BIGINT NOT NULL,
    packed      {bytes} NOT NULL,
    PRIMARY KEY (meter_id, period, kind, day)
);

CREATE TABLE curve_revisions (
    seq         {serial},
    meter_id    {id} NOT NULL REFERENCES meters ON DELETE CASCADE,
    period      BIGINT NOT NULL,
    kind        TEXT NOT NULL,
    day         BIGINT NOT NULL,
    reason      TEXT NOT NULL,
    serial      TEXT NOT NULL,
    time_zone   TEXT NOT NULL,
    arrived_at  BIGINT NOT NULL,
    replaced_at BIGINT NOT NULL,
    packed      {bytes} NOT NULL
);
CREATE INDEX curve_revisions_by_meter ON curve_revisions (meter_id, seq);

-- In billing and events, body is the record as JSON, number is its contract or
-- its log, and identity tells a record read again from a new one.
CREATE TABLE billing (
    seq         {serial},
    meter_id    {id} NOT NULL REFERENCES meters ON DELETE CASCADE,
    number      BIGINT NOT NULL,
    at          BIGINT NOT NULL,
    identity    {id} NOT NULL,
    serial      TEXT NOT NULL,
    arrived_at  BIGINT NOT NULL,
    replaced_at BIGINT NOT NULL DEFAULT 0,
    feed        BIGINT NOT NULL,
    body        TEXT NOT NULL
);
CREATE UNIQUE INDEX billing_current ON billing (meter_id, identity) WHERE replaced_at = 0;
CREATE INDEX billing_by_time ON billing (meter_id, at, seq);

CREATE TABLE events (
    seq         {serial},
    meter_id    {id} NOT NULL REFERENCES meters ON DELETE CASCADE,
    number      BIGINT NOT NULL,
    at          BIGINT NOT NULL,
    identity    {id} NOT NULL,
    serial      TEXT NOT NULL,
    arrived_at  BIGINT NOT NULL,
    replaced_at BIGINT NOT NULL DEFAULT 0,
    feed        BIGINT NOT NULL,
    body        TEXT NOT NULL
);
CREATE UNIQUE INDEX events_current ON events (meter_id, identity) WHERE replaced_at = 0;
CREATE INDEX events_by_time ON events (meter_id, at, seq);

CREATE TABLE snapshots (
    seq      {serial},
    meter_id {id} NOT NULL REFERENCES meters ON DELETE CASCADE,
    kind     {id} NOT NULL,
    read_at  BIGINT NOT NULL,
    serial   TEXT NOT NULL,
    body     TEXT NOT NULL
);
CREATE INDEX snapshots_by_meter ON snapshots (meter_id, kind, seq);

-- What collection need not ask for: a metering.Recollection, as JSON.
CREATE TABLE recollections (
    meter_id {id} PRIMARY KEY REFERENCES meters ON DELETE CASCADE,
    body     TEXT NOT NULL
);
