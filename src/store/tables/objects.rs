//! Domains, hosts and contacts, the links between them, and when each next falls due.

use crate::model::{
    object::record::{Data, Object, Related},
    value::{
        key::{Key, Kind},
        name::DomainName,
        page::Page,
        text::ClientId,
        time::Time,
    },
};
use crate::store::{
    conn::{Arg, Conn, Row, int, page_limit, text},
    error::{Result, StoreError},
    tx::Tx,
};

/// Selects objects with what is [`Related`] to each, in one round trip.
macro_rules! select_objects {
    ($rest:literal) => {
        concat!(
            "SELECT o.data,
                (SELECT l.domain FROM links l WHERE l.kind = o.kind AND l.name = o.name ORDER BY l.domain LIMIT 1),
                (SELECT string_agg(h.name, ' ') FROM objects h WHERE o.kind = 'domain' AND h.parent = o.name),
                (SELECT d.transferring FROM objects d WHERE d.kind = 'domain' AND d.name = o.parent)
            FROM objects o ",
            $rest
        )
    };
}

fn object<T: Data>(row: &Row) -> Result<Object<T>> {
    let hosts = row.get::<Option<&str>>(2)?.unwrap_or_default().split_terminator(' ');
    let mut subordinate_hosts = hosts.map(name).collect::<Result<Vec<_>>>()?;
    subordinate_hosts.sort();
    let related = Related {
        linked: row.get::<Option<&str>>(1)?.is_some(),
        subordinate_hosts,
        superordinate_in_transfer: row.get::<Option<i64>>(3)? == Some(1),
    };
    Ok(Object { related, ..row.document(0)? })
}

fn name(text: &str) -> Result<DomainName> {
    text.parse().map_err(|why| StoreError::Document(format!("a name {why}")))
}

fn key_args(key: &Key) -> [Arg<'_>; 2] {
    [text(key.kind().into()), text(key.name())]
}

/// Which objects a list shows, in the order of their names.
pub struct Filter<'a> {
    pub sponsor: Option<&'a ClientId>,
    /// Only names that contain this, in any letter case.
    pub search: &'a str,
    pub after: &'a str,
    pub limit: usize,
}

impl<'a> Filter<'a> {
    pub fn new(sponsor: Option<&'a ClientId>, after: &'a str, limit: usize) -> Self {
        Self { sponsor, search: "", after, limit }
    }
}

#[derive(Clone, Copy)]
pub enum DueKind {
    Object(Kind),
    ChangeRequest,
    Maintenance,
}

/// What the clock comes to next.
pub struct Due {
    pub at: Time,
    pub id: i64,
    pub kind: DueKind,
    pub name: String,
}

impl Conn {
    pub async fn object<T: Data>(&mut self, name: &str) -> Result<Option<Object<T>>> {
        let sql = select_objects!("WHERE o.kind = $1 AND o.name = $2");
        self.row(sql, &[text(T::KIND.into()), text(name)]).await?.as_ref().map(object).transpose()
    }

    pub async fn object_by_id<T: Data>(&mut self, id: i64) -> Result<Option<Object<T>>> {
        self.row(select_objects!("WHERE o.id = $1"), &[int(id)]).await?.as_ref().map(object).transpose()
    }

    pub async fn objects<T: Data>(&mut self, filter: Filter<'_>) -> Result<Page<Object<T>>> {
        let escaped =
            filter.search.to_ascii_lowercase().replace('!', "!!").replace('%', "!%").replace('_', "!_");
        let pattern = format!("%{escaped}%");
        let mut args =
            vec![text(T::KIND.into()), text(filter.after), page_limit(filter.limit), text(&pattern)];
        args.extend(filter.sponsor.map(|sponsor| text(sponsor)));
        let sql = match filter.sponsor {
            Some(_) => select_objects!(
                "WHERE o.sponsor = $5 AND o.kind = $1 AND o.name > $2
                AND lower(o.name) LIKE $4 ESCAPE '!' ORDER BY o.name LIMIT $3"
            ),
            None => select_objects!(
                "WHERE o.kind = $1 AND o.name > $2
                AND lower(o.name) LIKE $4 ESCAPE '!' ORDER BY o.name LIMIT $3"
            ),
        };
        let objects = self.rows(sql, &args).await?.iter().map(object).collect::<Result<_>>()?;
        Ok(Page::new(objects, filter.limit, |object: &Object<T>| object.key().name().to_owned()))
    }

    /// The objects with a pending transfer. It reads the whole table.
    pub async fn in_transfer<T: Data>(&mut self) -> Result<Vec<Object<T>>> {
        let sql = select_objects!("WHERE o.kind = $1 AND o.transferring = 1 ORDER BY o.id");
        self.rows(sql, &[text(T::KIND.into())]).await?.iter().map(object).collect()
    }

    /// Those of `names` that exist.
    pub async fn existing(&mut self, kind: Kind, names: &[&str]) -> Result<Vec<String>> {
        let rows = if let [only] = names {
            self.rows(
                "SELECT name FROM objects WHERE kind = $1 AND name = $2",
                &[text(kind.into()), text(only)],
            )
            .await?
        } else {
            let sql = self.dialect(
                "SELECT name FROM objects WHERE kind = $1 AND name = ANY (ARRAY(SELECT json_array_elements_text($2::json)))",
                "SELECT name FROM objects WHERE kind = $1 AND name IN (SELECT value FROM json_each($2))",
            );
            self.rows(sql, &[text(kind.into()), text(&serde_json::to_string(names)?)]).await?
        };
        rows.iter().map(|row| row.get(0)).collect()
    }

    /// The hosts that lie under a name that is free, or `None` if it is taken.
    pub async fn vacancy(&mut self, key: &Key) -> Result<Option<Vec<DomainName>>> {
        let sql = "SELECT NULL FROM objects WHERE kind = $1 AND name = $2
            UNION ALL SELECT name FROM objects WHERE $1 = 'domain' AND parent = $2 ORDER BY 1";
        let rows = self.rows(sql, &key_args(key)).await?;
        rows.iter().map(|row| row.get::<Option<&str>>(0)?.map(name).transpose()).collect()
    }

    /// The domains that use a host or contact.
    pub async fn users(&mut self, key: &Key) -> Result<Vec<DomainName>> {
        let sql = "SELECT domain FROM links WHERE kind = $1 AND name = $2 ORDER BY domain";
        self.rows(sql, &key_args(key)).await?.iter().map(|row| name(row.get(0)?)).collect()
    }
}

impl Tx {
    /// Inserts or replaces an object. Its links are the caller's to keep up.
    pub async fn put<T: Data>(&mut self, object: &Object<T>, due: Option<Time>) -> Result<()> {
        let sql = "INSERT INTO objects (id, kind, name, sponsor, parent, due_at, transferring, data)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
            ON CONFLICT (id) DO UPDATE SET name = excluded.name, sponsor = excluded.sponsor, parent = excluded.parent,
                due_at = excluded.due_at, transferring = excluded.transferring, data = excluded.data";
        self.write_object(sql, object, due).await
    }

    /// As `put`, for an object that is not there yet.
    pub async fn add<T: Data>(&mut self, object: &Object<T>, due: Option<Time>) -> Result<()> {
        let sql = "INSERT INTO objects (id, kind, name, sponsor, parent, due_at, transferring, data)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8)";
        self.write_object(sql, object, due).await
    }

    async fn write_object<T: Data>(
        &mut self,
        sql: &'static str,
        object: &Object<T>,
        due: Option<Time>,
    ) -> Result<()> {
        let (key, data) = (object.key(), serde_json::to_string(object)?);
        let args = [
            int(object.id),
            text(T::KIND.into()),
            text(key.name()),
            text(&object.sponsor),
            Arg::Text(object.data.superordinate().map(|name| &**name)),
            Arg::Int(due.map(Time::millis)),
            int(object.pending_transfer().is_some().into()),
            text(&data),
        ];
        self.note_due(due);
        self.write(sql, &args).await
    }

    /// As `put`, for a change that leaves every other column, and so every index, as it is.
    pub async fn put_data<T: Data>(&mut self, object: &Object<T>) -> Result<()> {
        self.write(
            "UPDATE objects SET data = $2 WHERE id = $1",
            &[int(object.id), text(&serde_json::to_string(object)?)],
        )
        .await
    }

    pub async fn remove(&mut self, id: i64) -> Result<()> {
        self.write("DELETE FROM objects WHERE id = $1", &[int(id)]).await
    }

    pub async fn set_link(&mut self, domain: &str, used: &Key, linked: bool) -> Result<()> {
        let sql = match linked {
            true => "INSERT INTO links (kind, name, domain) VALUES ($1, $2, $3)",
            false => "DELETE FROM links WHERE kind = $1 AND name = $2 AND domain = $3",
        };
        let [kind, name] = key_args(used);
        self.write(sql, &[kind, name, text(domain)]).await
    }

    /// Finds what falls due first, and holds the clock at it. Ties go to the oldest.
    pub async fn next_due(&mut self) -> Result<Option<Due>> {
        let sql = "SELECT * FROM (
                SELECT due_at, id, kind, name FROM objects WHERE due_at IS NOT NULL ORDER BY due_at, id LIMIT 1
            ) o UNION ALL SELECT * FROM (
                SELECT due_at, id, '', name FROM change_requests WHERE due_at IS NOT NULL ORDER BY due_at, id LIMIT 1
            ) r UNION ALL SELECT * FROM (
                SELECT due_at, 0, kind, name FROM entities WHERE due_at IS NOT NULL ORDER BY due_at, name LIMIT 1
            ) e ORDER BY 1, 2 LIMIT 1";
        let due = match self.row(sql, &[]).await? {
            Some(row) => Some(Due {
                at: Time::from_millis(row.get(0)?),
                id: row.get(1)?,
                kind: match row.get::<&str>(2)? {
                    "" => DueKind::ChangeRequest,
                    kind => kind.parse().map_or(DueKind::Maintenance, DueKind::Object),
                },
                name: row.get(3)?,
            }),
            None => None,
        };
        self.set_next_due(due.as_ref().map(|due| due.at));
        Ok(due)
    }

    pub async fn unschedule(&mut self, due: &Due) -> Result<()> {
        let sql = match due.kind {
            DueKind::Object(_) => "UPDATE objects SET due_at = NULL WHERE id = $1",
            DueKind::ChangeRequest => "UPDATE change_requests SET due_at = NULL WHERE id = $1",
            DueKind::Maintenance => {
                let sql = "UPDATE entities SET due_at = NULL WHERE kind = 'maintenance' AND name = $1";
                return self.write(sql, &[text(&due.name)]).await;
            }
        };
        self.write(sql, &[int(due.id)]).await
    }
}
