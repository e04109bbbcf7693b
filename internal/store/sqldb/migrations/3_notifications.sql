CREATE INDEX curve_days_by_feed ON curve_days (feed);
CREATE INDEX billing_by_feed ON billing (feed);
CREATE INDEX events_by_feed ON events (feed);

-- The feed's entries for readings that are gone. They outlive their meter.
CREATE TABLE withdrawals (
    feed     BIGINT PRIMARY KEY,
    meter_id {id} NOT NULL,
    type     TEXT NOT NULL,
    at       BIGINT NOT NULL
);

-- One job at a time delivers to a destination, under a lease.
CREATE TABLE destinations (
    id                   {id} PRIMARY KEY,
    url                  TEXT NOT NULL,
    format               TEXT NOT NULL,
    topics               TEXT NOT NULL,
    sealed_secret        {bytes} NOT NULL,
    sealed_authorization {bytes},
    saved_by             TEXT NOT NULL,
    saved_at             BIGINT NOT NULL,
    lease                TEXT NOT NULL DEFAULT '',
    lease_until          BIGINT NOT NULL DEFAULT 0
);

-- body is a metering.Notification, and log its attempts, as JSON. due_at is 0
-- unless it is pending. No key refers to destinations, so that deleting one
-- can never fail the transaction that stores a reading.
CREATE TABLE deliveries (
    seq            {serial},
    id             {id} NOT NULL UNIQUE,
    destination_id {id} NOT NULL,
    type           TEXT NOT NULL,
    meter_id       {id} NOT NULL,
    created_at     BIGINT NOT NULL,
    queued_at      BIGINT NOT NULL,
    due_at         BIGINT NOT NULL,
    status         TEXT NOT NULL DEFAULT 'pending',
    attempts       BIGINT NOT NULL DEFAULT 0,
    failures       BIGINT NOT NULL DEFAULT 0,
    log            TEXT NOT NULL DEFAULT '[]',
    body           TEXT NOT NULL
);
CREATE INDEX deliveries_due ON deliveries (destination_id, due_at, seq) WHERE due_at > 0;
CREATE INDEX deliveries_by_age ON deliveries (queued_at);

-- The meters that were reported as silent, and have not answered since.
CREATE TABLE silent_meters (
    meter_id {id} PRIMARY KEY,
    since    BIGINT NOT NULL
);
