-- password is an Argon2id hash, in the PHC string form.
CREATE TABLE users (
    name       {id} PRIMARY KEY,
    role       TEXT NOT NULL,
    password   TEXT NOT NULL,
    created_at BIGINT NOT NULL
);

CREATE TABLE logins (
    hash       {bytes} PRIMARY KEY,
    user_name  {id} NOT NULL REFERENCES users ON DELETE CASCADE,
    expires_at BIGINT NOT NULL
);

CREATE TABLE edits (
    seq     {serial},
    at      BIGINT NOT NULL,
    actor   {id} NOT NULL,
    action  TEXT NOT NULL,
    thing   TEXT NOT NULL,
    subject {id} NOT NULL,
    detail  TEXT NOT NULL
);
CREATE INDEX edits_by_subject ON edits (subject, seq);
