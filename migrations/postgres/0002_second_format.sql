-- A snapshot's export, in parts of whole lines. Its row in `snapshots` then has empty data.
CREATE TABLE snapshot_parts (
    name TEXT COLLATE "C" NOT NULL,
    part BIGINT NOT NULL,
    data TEXT NOT NULL,
    PRIMARY KEY (name, part)
);

-- An export reads all history in order.
CREATE INDEX history_by_id ON history (id);

-- Accounts, ledger entries, allocation tokens, launch applications and maintenance events.
CREATE TABLE entities (
    kind TEXT COLLATE "C" NOT NULL,
    name TEXT COLLATE "C" NOT NULL,
    owner TEXT COLLATE "C",
    subject TEXT COLLATE "C" NOT NULL,
    due_at BIGINT,
    data TEXT NOT NULL,
    PRIMARY KEY (kind, name)
);
CREATE INDEX entities_by_subject ON entities (kind, subject, name);
CREATE INDEX entities_by_due ON entities (due_at, name) WHERE due_at IS NOT NULL;

-- How often a message has been the answer to a poll request.
ALTER TABLE messages ADD COLUMN deliveries BIGINT NOT NULL DEFAULT 0;

-- The latest messages that have left their queues.
CREATE TABLE acked (
    id BIGINT PRIMARY KEY,
    registrar TEXT COLLATE "C" NOT NULL,
    deliveries BIGINT NOT NULL,
    data TEXT NOT NULL
);

-- What a server is waiting for, so that the others can tell it. `until` is in real time.
CREATE UNLOGGED TABLE waits (
    id BIGINT PRIMARY KEY,
    until BIGINT NOT NULL,
    question TEXT NOT NULL,
    answer TEXT
);

-- The last number given out in a series is its column in `registry` plus its sequence. Writers that
-- run side by side move the sequence. One that runs alone moves the column, which a rollback undoes.
CREATE SEQUENCE object_ids MINVALUE 0;
CREATE SEQUENCE message_ids MINVALUE 0;
CREATE SEQUENCE change_ids MINVALUE 0;
SELECT nextval('object_ids'), nextval('message_ids'), nextval('change_ids');
