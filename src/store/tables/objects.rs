//! Domains, hosts and contacts, and the links between them.
//!
//! A writer owns each object that it changes. It shares one that it links to, and the domain of each
//! host that it has, so that whoever owns an object sees all of its links and hosts stand still.

use crate::{
    model::{
        entity::Entity,
        object::{
            kinds::Domain,
            record::{Data, Object, Related},
        },
        value::{
            key::{Key, Kind},
            name::DomainName,
            page::Page,
            text::ClientId,
            time::Time,
        },
    },
    store::{
        conn::Conn,
        error::{Result, StoreError},
        prefetch::Prefetch,
        statement::{LockClass, LockRequest, Read, Rows, Table},
        tx::Tx,
        value::{Row, Value, int, json, maybe_text, page_limit, text},
    },
};

/// Selects objects of a kind with what is [`Related`] to each, in one round trip.
///
/// Domains are removed in the order of their names, so a search for a link starts from the other end.
macro_rules! select_objects {
    ($kind:expr, $rest:literal) => {
        match $kind {
            Kind::Domain => concat!(
                "SELECT o.data, NULL, (SELECT string_agg(h.name, ' ') FROM objects h WHERE h.parent = o.name)
                FROM objects o ",
                $rest
            ),
            Kind::Host | Kind::Contact => concat!(
                "SELECT o.data,
                (SELECT l.domain FROM links l WHERE l.kind = o.kind AND l.name = o.name ORDER BY l.domain DESC LIMIT 1),
                NULL, (SELECT d.transferring FROM objects d WHERE d.kind = 'domain' AND d.name = o.parent)
                FROM objects o ",
                $rest
            ),
        }
    };
}

fn object<T: Data>(row: &Row) -> Result<Object<T>> {
    Ok(Object { related: related(row)?, ..row.document(0)? })
}

fn related(row: &Row) -> Result<Related> {
    let hosts = row.maybe_text(2).unwrap_or_default().split_terminator(' ');
    let mut subordinate_hosts = hosts.map(name).collect::<Result<Vec<_>>>()?;
    subordinate_hosts.sort();
    Ok(Related {
        linked: row.maybe_text(1).is_some(),
        subordinate_hosts,
        superordinate_in_transfer: row.maybe_int(3) == Some(1),
    })
}

fn name(text: &str) -> Result<DomainName> {
    text.parse().map_err(|why| StoreError::Document(format!("a name {why}")))
}

fn key_args(key: &Key) -> Vec<Value> {
    vec![text(key.kind().into()), text(key.name())]
}

pub(super) fn own(key: &Key) -> LockRequest<'_> {
    LockRequest::Exclusive(LockClass::Object, key.kind().into(), key.name())
}

fn share(kind: Kind, name: &str) -> LockRequest<'_> {
    LockRequest::Shared(LockClass::Object, kind.into(), name)
}

fn by_name<'a>(kind: Kind, name: &str, lock: LockRequest<'a>) -> Read<'a> {
    let sql = select_objects!(kind, "WHERE o.kind = $1 AND o.name = $2");
    let mut rows = vec![Table::Objects.any()];
    rows.extend((kind != Kind::Domain).then(|| Table::Links.any()));
    Read { sql, args: vec![text(kind.into()), text(name)], rows, lock }
}

fn without_hosts(domain: &str) -> Read<'_> {
    let sql = "SELECT data FROM objects WHERE kind = 'domain' AND name = $1";
    Read {
        sql,
        args: vec![text(domain)],
        rows: vec![Table::Objects.any()],
        lock: share(Kind::Domain, domain),
    }
}

fn vacancy(key: &Key) -> Read<'_> {
    let sql = "SELECT NULL FROM objects WHERE kind = $1 AND name = $2
        UNION ALL SELECT name FROM objects WHERE $1 = 'domain' AND parent = $2";
    Read { sql, args: key_args(key), rows: vec![Table::Objects.any()], lock: own(key) }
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

impl Prefetch {
    pub fn change(&mut self, key: &Key) {
        self.read(by_name(key.kind(), key.name(), own(key)));
    }

    pub fn rely_on(&mut self, key: &Key) {
        self.read(by_name(key.kind(), key.name(), share(key.kind(), key.name())));
    }

    pub fn superordinate(&mut self, name: &DomainName) {
        self.read(without_hosts(name));
    }

    pub fn create(&mut self, key: &Key) {
        self.read(vacancy(key));
        self.new_object();
    }
}

impl Conn {
    async fn named<T: Data>(&mut self, name: &str, lock: LockRequest<'_>) -> Result<Option<Object<T>>> {
        if let Some(cached) = self.cached(name)? {
            return Ok(Some(cached));
        }
        let Some(row) = self.read(by_name(T::KIND, name, lock)).await?.pop() else { return Ok(None) };
        let found = object(&row)?;
        if let Some(cache) = self.object_cache() {
            cache.insert(name, &found, row.0.iter().map(Value::text_bytes).sum());
        }
        Ok(Some(found))
    }

    /// A writer holds the object until it commits, and may change it.
    pub async fn object<T: Data>(&mut self, name: &str) -> Result<Option<Object<T>>> {
        let lock = LockRequest::Exclusive(LockClass::Object, T::KIND.into(), name);
        let found: Option<Object<T>> = self.named(name, lock).await?;
        if let Some(parent) = found.as_ref().and_then(|host| host.data.superordinate())
            && self.request_lock(share(Kind::Domain, parent)).await?
        {
            // Until now, its domain could have gone into transfer.
            self.session.forget();
            return self.named(name, lock).await;
        }
        Ok(found)
    }

    /// As `object`, but other writers may rely on it too, and link to it.
    pub async fn shared_object<T: Data>(&mut self, name: &str) -> Result<Option<Object<T>>> {
        self.named(name, share(T::KIND, name)).await
    }

    /// As `shared_object`, for the domain that a host is to lie under. Its other hosts, of which there can be
    /// thousands, are left out.
    pub async fn superordinate(&mut self, name: &DomainName) -> Result<Option<Domain>> {
        self.document(without_hosts(name)).await
    }

    pub async fn object_by_id<T: Data>(&mut self, id: i64) -> Result<Option<Object<T>>> {
        let sql = select_objects!(T::KIND, "WHERE o.id = $1");
        self.row(sql, vec![int(id)]).await?.as_ref().map(object).transpose()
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
                T::KIND,
                "WHERE o.sponsor = $5 AND o.kind = $1 AND o.name > $2
                AND lower(o.name) LIKE $4 ESCAPE '!' ORDER BY o.name LIMIT $3"
            ),
            None => select_objects!(
                T::KIND,
                "WHERE o.kind = $1 AND o.name > $2
                AND lower(o.name) LIKE $4 ESCAPE '!' ORDER BY o.name LIMIT $3"
            ),
        };
        let rows =
            if filter.search.is_empty() { self.rows(sql, args).await? } else { self.scan(sql, args).await? };
        let objects = rows.iter().map(object).collect::<Result<_>>()?;
        Ok(Page::new(objects, filter.limit, |object: &Object<T>| object.key().name().to_owned()))
    }

    pub async fn count_sponsored(&mut self, kind: Kind, sponsor: &ClientId) -> Result<usize> {
        let sql = "SELECT count(*) FROM objects WHERE sponsor = $1 AND kind = $2";
        let rows = self.scan(sql, vec![text(sponsor), text(kind.into())]).await?;
        Ok(rows.first().and_then(|row| row.maybe_int(0)?.try_into().ok()).unwrap_or(0))
    }

    /// The objects with a pending transfer. It reads the whole table.
    pub async fn in_transfer<T: Data>(&mut self) -> Result<Vec<Object<T>>> {
        let sql = select_objects!(T::KIND, "WHERE o.kind = $1 AND o.transferring = 1 ORDER BY o.id");
        self.scan(sql, vec![text(T::KIND.into())]).await?.iter().map(object).collect()
    }

    /// Those of `names` that exist.
    pub async fn existing(&mut self, kind: Kind, names: &[&str]) -> Result<Vec<String>> {
        let rows = if let [only] = names {
            let (sql, args) = (
                "SELECT name FROM objects WHERE kind = $1 AND name = $2",
                vec![text(kind.into()), text(only)],
            );
            self.read(Read { sql, args, rows: vec![Table::Objects.any()], lock: share(kind, only) }).await?
        } else {
            let sql = self.dialect(
                "SELECT name FROM objects WHERE kind = $1 AND name = ANY (ARRAY(SELECT json_array_elements_text($2::json)))",
                "SELECT name FROM objects WHERE kind = $1 AND name IN (SELECT value FROM json_each($2))",
            );
            self.rows(sql, vec![text(kind.into()), json(&names)?]).await?
        };
        rows.iter().map(|row| row.string(0)).collect()
    }

    /// The hosts that lie under a name that is free, or `None` if it is taken.
    pub async fn vacancy(&mut self, key: &Key) -> Result<Option<Vec<DomainName>>> {
        let rows = self.read(vacancy(key)).await?;
        let mut hosts: Option<Vec<_>> =
            rows.iter().map(|row| row.maybe_text(0).map(name).transpose()).collect::<Result<_>>()?;
        hosts.iter_mut().for_each(|hosts| hosts.sort());
        Ok(hosts)
    }

    /// The domains that use a host or contact.
    pub async fn users(&mut self, key: &Key) -> Result<Vec<DomainName>> {
        self.referrers(key).await?.iter().filter(|it| !it.contains(' ')).map(|it| name(it)).collect()
    }

    /// The entities of one kind that use a host or contact.
    pub async fn users_among<T: Entity>(&mut self, key: &Key) -> Result<Vec<T>> {
        let mut users = Vec::new();
        for referrer in self.referrers(key).await? {
            if let Some((_, name)) = referrer.split_once(' ').filter(|(kind, _)| *kind == T::KIND) {
                users.extend(self.entity(name).await?);
            }
        }
        Ok(users)
    }

    /// Each is a domain's name, or an entity's [`Entity::referrer`].
    async fn referrers(&mut self, key: &Key) -> Result<Vec<String>> {
        let sql = "SELECT domain FROM links WHERE kind = $1 AND name = $2 ORDER BY domain";
        let read = Read { sql, args: key_args(key), rows: vec![Table::Links.any()], lock: own(key) };
        self.read(read).await?.iter().map(|row| row.string(0)).collect()
    }
}

impl Tx {
    /// Inserts or replaces an object. Its links are the caller's to keep up.
    pub async fn put<T: Data>(&mut self, object: &Object<T>, due: Option<Time>) -> Result<()> {
        let sql = "INSERT INTO objects (id, kind, name, sponsor, parent, due_at, transferring, data)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
            ON CONFLICT (id) DO UPDATE SET name = excluded.name, sponsor = excluded.sponsor, parent = excluded.parent,
                due_at = excluded.due_at, transferring = excluded.transferring, data = excluded.data";
        self.write_object(sql, Table::Objects.any(), object, due).await
    }

    /// As `put`, for an object that is not there yet.
    pub async fn add<T: Data>(&mut self, object: &Object<T>, due: Option<Time>) -> Result<()> {
        let sql = "INSERT INTO objects (id, kind, name, sponsor, parent, due_at, transferring, data)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8)";
        self.write_object(sql, Table::Objects.new_rows(), object, due).await
    }

    async fn write_object<T: Data>(
        &mut self,
        sql: &'static str,
        rows: Rows,
        object: &Object<T>,
        due: Option<Time>,
    ) -> Result<()> {
        let (key, parent) = (object.key(), object.data.superordinate().map(|name| &**name));
        let args = vec![
            int(object.id),
            text(T::KIND.into()),
            text(key.name()),
            text(&object.sponsor),
            maybe_text(parent),
            Value::Int(due.map(Time::millis)),
            int(object.pending_transfer().is_some().into()),
            json(object)?,
        ];
        if let Some(parent) = parent {
            self.request_lock(share(Kind::Domain, parent)).await?;
        }
        self.note_due(due);
        self.write_row(&key, rows, sql, args).await
    }

    async fn write_row(&mut self, key: &Key, rows: Rows, sql: &'static str, args: Vec<Value>) -> Result<()> {
        if let Some(cache) = self.object_cache() {
            cache.note_write(key);
        }
        self.write(own(key), rows, sql, args).await
    }

    /// As `put`, for a change that leaves every other column, and so every index, as it is.
    pub async fn put_data<T: Data>(&mut self, object: &Object<T>) -> Result<()> {
        let (sql, args) = ("UPDATE objects SET data = $2 WHERE id = $1", vec![int(object.id), json(object)?]);
        self.write_row(&object.key(), Table::Objects.any(), sql, args).await
    }

    pub async fn remove<T: Data>(&mut self, object: &Object<T>) -> Result<()> {
        let sql = "DELETE FROM objects WHERE id = $1";
        self.write_row(&object.key(), Table::Objects.any(), sql, vec![int(object.id)]).await
    }

    pub async fn set_link(&mut self, referrer: &str, used: &Key, linked: bool) -> Result<()> {
        let (lock, sql) = match linked {
            true => (
                share(used.kind(), used.name()),
                "INSERT INTO links (kind, name, domain) VALUES ($1, $2, $3)",
            ),
            false => (own(used), "DELETE FROM links WHERE kind = $1 AND name = $2 AND domain = $3"),
        };
        let args = vec![text(used.kind().into()), text(used.name()), text(referrer)];
        if let Some(cache) = self.object_cache() {
            cache.note_link(used, linked);
        }
        self.write(lock, Table::Links.keyed((used.name(), referrer)), sql, args).await
    }
}
