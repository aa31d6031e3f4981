-- A snapshot's export, in parts of whole lines. Its row in `snapshots` then has empty data.
CREATE TABLE snapshot_parts (
    name TEXT NOT NULL,
    part INTEGER NOT NULL,
    data TEXT NOT NULL,
    PRIMARY KEY (name, part)
);
