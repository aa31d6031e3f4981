-- A snapshot's export, in parts of whole lines. Its row in `snapshots` then has empty data.
CREATE TABLE snapshot_parts (
    name TEXT COLLATE "C" NOT NULL,
    part BIGINT NOT NULL,
    data TEXT NOT NULL,
    PRIMARY KEY (name, part)
);

-- An export reads all history in order.
CREATE INDEX history_by_id ON history (id);
