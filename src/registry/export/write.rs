//! Writing an export a page at a time, with each record on a line of its own.

use serde::Serialize;
use serde_json::json;
use tokio::{fs::File, io::AsyncWriteExt};

use super::format::{PART_BYTES, Recorded, VERSION};
use crate::{
    model::{
        object::{contact::ContactData, domain::DomainData, host::HostData, record::Data},
        registrar::Registrar,
        value::{key::Key, time::Time},
    },
    registry::{error::Result, progress::Progress, zone::in_force::added_zones},
    store::{Conn, Filter, StoreError},
};

const PAGE: usize = 200;

struct Writer<'a> {
    file: File,
    buffer: Vec<u8>,
    /// Nothing has been written yet in the list or map that is open.
    is_first: bool,
    progress: &'a Progress,
}

pub async fn export(conn: &mut Conn, file: File, real: Option<Time>, progress: &Progress) -> Result<File> {
    progress.start(conn.count_records().await?.try_into().unwrap_or_default());
    let state = conn.counters().await?;
    let registrars = conn.registrars("", usize::MAX).await?.map(|(registrar, _)| registrar).items;
    let mut head = json!({
        "version": VERSION,
        "now": state.clock.now(real),
        "last_object": state.last_object,
        "last_message": state.last_message,
        "registrars": registrars,
    });
    let zones = added_zones(conn).await?;
    if !zones.is_empty() {
        head["zones"] = json!(zones);
    }
    let mut out = Writer { file, buffer: head.to_string().into(), is_first: false, progress };
    out.buffer.pop();

    out.objects::<DomainData>(conn).await?;
    out.objects::<HostData>(conn).await?;
    out.objects::<ContactData>(conn).await?;
    out.change_requests(conn).await?;
    out.queues(conn, &registrars).await?;
    out.history(conn).await?;
    out.entities(conn).await?;
    out.close("}\n");
    out.file.write_all(&out.buffer).await?;
    out.file.flush().await?;
    Ok(out.file)
}

impl Writer<'_> {
    fn next(&mut self, key: Option<&str>) {
        self.buffer.extend(if std::mem::take(&mut self.is_first) { "\n" } else { ",\n" }.bytes());
        self.buffer.extend(key.map(|key| format!("{}:", json!(key))).unwrap_or_default().bytes());
    }

    fn open(&mut self, key: &str, bracket: &str) {
        self.next(Some(key));
        self.buffer.extend(bracket.bytes());
        self.is_first = true;
    }

    fn close(&mut self, bracket: &str) {
        self.buffer.extend(bracket.bytes());
        self.is_first = false;
    }

    async fn record(&mut self, key: Option<&str>, record: &(impl Serialize + Sync)) -> Result<()> {
        self.next(key);
        serde_json::to_writer(&mut self.buffer, record).map_err(StoreError::from)?;
        self.progress.step();
        if self.buffer.len() >= PART_BYTES {
            self.file.write_all(&self.buffer).await?;
            self.buffer.clear();
        }
        Ok(())
    }

    async fn objects<T: Data>(&mut self, conn: &mut Conn) -> Result<()> {
        self.open(&format!("{}s", T::KIND), "[");
        let mut next = Some(String::new());
        while let Some(after) = next {
            let page = conn.objects::<T>(Filter::new(None, &after, PAGE)).await?;
            for object in &page.items {
                self.record(None, object).await?;
            }
            next = page.next;
        }
        self.close("]");
        Ok(())
    }

    async fn change_requests(&mut self, conn: &mut Conn) -> Result<()> {
        self.open("change_requests", "[");
        let mut next = Some(0);
        while let Some(after) = next.take() {
            for (number, request) in conn.change_requests(None, None, after, PAGE).await?.items {
                self.record(None, &request).await?;
                next = Some(number);
            }
        }
        self.close("]");
        Ok(())
    }

    async fn queues(&mut self, conn: &mut Conn, registrars: &[Registrar]) -> Result<()> {
        self.open("queues", "{");
        for registrar in registrars {
            self.open(&registrar.id, "{");
            let mut next = Some(0);
            while let Some(after) = next.take() {
                for (id, message) in conn.messages(&registrar.id, after, PAGE).await?.items {
                    self.record(Some(&id.to_string()), &message).await?;
                    next = Some(id);
                }
            }
            self.close("}");
        }
        self.close("}");
        Ok(())
    }

    /// The list is left out if it is empty, so that a reader of format 1 can still read such an export.
    async fn entities(&mut self, conn: &mut Conn) -> Result<()> {
        let mut page = conn.all_entities(("", ""), 200).await?;
        if page.is_empty() {
            return Ok(());
        }
        self.open("entities", "[");
        while let Some((kind, name, _)) = page.last() {
            for (kind, _, entity) in &page {
                self.record(None, &json!({kind: entity})).await?;
            }
            page = conn.all_entities((kind, name), 200).await?;
        }
        self.close("]");
        Ok(())
    }

    async fn history(&mut self, conn: &mut Conn) -> Result<()> {
        self.open("history", "[");
        let mut next = Some(0);
        while let Some(after) = next.take() {
            for (number, name, change) in conn.all_history(after, PAGE).await?.items {
                let kind = change.effect.after().or(change.effect.before()).map(|info| info.key().kind());
                if let Some(object) = kind.and_then(|kind| Key::forgiving(kind, &name).ok()) {
                    self.record(None, &Recorded { object, change }).await?;
                }
                next = Some(number);
            }
        }
        self.close("]");
        Ok(())
    }
}
