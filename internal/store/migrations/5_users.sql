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
