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
