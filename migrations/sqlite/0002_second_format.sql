-- A snapshot's export, in parts of whole lines. Its row in `snapshots` then has empty data.
CREATE TABLE snapshot_parts (
    name TEXT NOT NULL,
    part INTEGER NOT NULL,
    data TEXT NOT NULL,
    PRIMARY KEY (name, part)
);

-- Accounts, ledger entries, allocation tokens, launch applications and maintenance events.
CREATE TABLE entities (
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    owner TEXT,
    subject TEXT NOT NULL,
    due_at INTEGER,
    data TEXT NOT NULL,
    PRIMARY KEY (kind, name)
) STRICT;
CREATE INDEX entities_by_subject ON entities (kind, subject, name);
CREATE INDEX entities_by_due ON entities (due_at, name) WHERE due_at IS NOT NULL;

-- How often a message has been the answer to a poll request.
ALTER TABLE messages ADD COLUMN deliveries INTEGER NOT NULL DEFAULT 0;

-- The latest messages that have left their queues.
CREATE TABLE acked (
    id INTEGER PRIMARY KEY,
    registrar TEXT NOT NULL,
    deliveries INTEGER NOT NULL,
    data TEXT NOT NULL
) STRICT;
