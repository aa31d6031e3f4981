//! Reading an export of any size. Its keys may be in any order, so it is read twice: first for its
//! outline, and then for its records.

use std::{
    collections::BTreeMap,
    fmt,
    io::{self, BufReader, Read, Seek},
    marker::PhantomData,
};

use serde::{
    Deserialize, Deserializer,
    de::{self, DeserializeOwned, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor},
};
use tokio::{io::AsyncWriteExt, sync::mpsc};

use super::format::{Recorded, VERSION};
use crate::{
    model::{
        change_request::ChangeRequest,
        entity::AnyEntity,
        object::kinds::{Contact, Domain, Host},
        poll::message::Message,
        registrar::Registrar,
        value::{
            complaint::Complaint,
            refusal::{Code, Refusal},
            text::ClientId,
            time::Time,
        },
        zone_change::AddedZones,
    },
    registry::error::Result,
    store::StoreError,
};

const RECORDS_AT_ONCE: usize = 200;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Outline {
    version: u32,
    pub now: Time,
    pub last_object: i64,
    pub last_message: i64,
    pub registrars: Vec<Registrar>,
    #[serde(default)]
    pub zones: AddedZones,
    domains: Count,
    hosts: Count,
    contacts: Count,
    change_requests: Count,
    pub queues: BTreeMap<ClientId, Count>,
    history: Count,
    #[serde(default)]
    entities: Count,
}

impl Outline {
    pub fn records(&self) -> usize {
        let lists = [
            &self.domains,
            &self.hosts,
            &self.contacts,
            &self.change_requests,
            &self.history,
            &self.entities,
        ];
        lists.into_iter().chain(self.queues.values()).map(|Count(count)| count).sum()
    }
}

pub enum Record {
    Domain(Box<Domain>),
    Host(Box<Host>),
    Contact(Box<Contact>),
    ChangeRequest(Box<ChangeRequest>),
    Message(ClientId, i64, Box<Message>),
    Change(Box<Recorded>),
    Entity(Box<AnyEntity>),
}

pub struct Document {
    pub outline: Outline,
    file: std::fs::File,
}

impl Document {
    pub async fn open(mut file: tokio::fs::File) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        file.flush().await?;
        let file = file.into_std().await;
        let open = move || {
            let outline = parse(&file, PhantomData::<Outline>);
            let version = match &outline {
                Ok(outline) => outline.version,
                Err(_) => parse(&file, PhantomData::<Versioned>).map_or(VERSION, |it| it.version),
            };
            if version != VERSION {
                let why = format!(
                    "version: this release reads version {VERSION}, not {version}; upgrade epp-sandbox"
                );
                return Err(Code::Policy.because(why).field("version").into());
            }
            Ok(Self { outline: outline?, file })
        };
        tokio::task::spawn_blocking(open).await.map_err(|_| StoreError::Abandoned)?
    }

    /// The records, some at a time, and at last `None`. If the channel just closes, the reader has failed.
    pub fn records(self) -> (Outline, mpsc::Receiver<Result<Option<Vec<Record>>>>) {
        let (Self { outline, file }, (sender, receiver)) = (self, mpsc::channel(2));
        tokio::task::spawn_blocking(move || {
            let mut sink = Sink { sender, waiting: Vec::new() };
            let read = parse(&file, Part::Whole.into_sink(&mut sink));
            // The importer may have stopped listening, and then has an error of its own.
            let _ = sink.sender.blocking_send(read.map(|()| Some(sink.waiting)));
            let _ = sink.sender.blocking_send(Ok(None));
        });
        (outline, receiver)
    }
}

/// A shell's redirection on Windows writes UTF-16.
fn text_of(mut file: &std::fs::File) -> io::Result<impl Read> {
    let mut start = Vec::new();
    file.rewind()?;
    file.take(2).read_to_end(&mut start)?;
    file.rewind()?;
    let encoding = match start[..] {
        [1..=255, 0] => Some(encoding_rs::UTF_16LE),
        [0, 1..=255] => Some(encoding_rs::UTF_16BE),
        _ => None,
    };
    let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    Ok(decoder.encoding(encoding).utf8_passthru(true).strip_bom(true).build(file))
}

fn parse<T>(file: &std::fs::File, seed: impl for<'de> DeserializeSeed<'de, Value = T>) -> Result<T> {
    let mut json = serde_json::Deserializer::from_reader(BufReader::with_capacity(1 << 16, text_of(file)?));
    let mut track = serde_path_to_error::Track::new();
    let read = seed.deserialize(serde_path_to_error::Deserializer::new(&mut json, &mut track));
    read.and_then(|value| json.end().map(|()| value)).map_err(|error| {
        let Complaint { field, why } = Complaint::of_json(Some(track.path()), &error);
        let place = field.as_ref().map(|field| format!("{field}: ")).unwrap_or_default();
        Refusal { field, ..Code::Policy.because(format!("export: line {}: {place}{why}", error.line())) }
            .into()
    })
}

/// The length of a list or a map.
#[derive(Default)]
pub struct Count(usize);

impl<'de> Deserialize<'de> for Count {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(0))
    }
}

impl<'de> Visitor<'de> for Count {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("records")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Self, A::Error> {
        while items.next_element::<IgnoredAny>()?.is_some() {
            self.0 += 1;
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while entries.next_entry::<IgnoredAny, IgnoredAny>()?.is_some() {
            self.0 += 1;
        }
        Ok(self)
    }
}

struct Sink {
    sender: mpsc::Sender<Result<Option<Vec<Record>>>>,
    waiting: Vec<Record>,
}

impl Sink {
    fn push<E: de::Error>(&mut self, record: Record) -> Result<(), E> {
        self.waiting.push(record);
        if self.waiting.len() < RECORDS_AT_ONCE {
            return Ok(());
        }
        let records = std::mem::take(&mut self.waiting);
        self.sender.blocking_send(Ok(Some(records))).map_err(|_| E::custom("the import has ended"))
    }

    fn list<T>(&mut self, record: fn(T) -> Record) -> List<'_, T> {
        List(self, record)
    }
}

/// A list whose items go to the sink.
struct List<'a, T>(&'a mut Sink, fn(T) -> Record);

impl<'de, T: DeserializeOwned> DeserializeSeed<'de> for List<'_, T> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de, T: DeserializeOwned> Visitor<'de> for List<'_, T> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element()? {
            self.0.push(self.1(item))?;
        }
        Ok(())
    }
}

/// The maps of the document that have records in them.
enum Part {
    Whole,
    Queues,
    Queue(ClientId),
}

impl Part {
    fn into_sink(self, sink: &mut Sink) -> Map<'_> {
        Map(sink, self)
    }
}

struct Map<'a>(&'a mut Sink, Part);

impl<'de> DeserializeSeed<'de> for Map<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for Map<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let Self(sink, part) = self;
        while let Some(key) = entries.next_key::<String>()? {
            match (&part, &*key) {
                (Part::Whole, "domains") => entries.next_value_seed(sink.list(Record::Domain))?,
                (Part::Whole, "hosts") => entries.next_value_seed(sink.list(Record::Host))?,
                (Part::Whole, "contacts") => entries.next_value_seed(sink.list(Record::Contact))?,
                (Part::Whole, "change_requests") => {
                    entries.next_value_seed(sink.list(Record::ChangeRequest))?
                }
                (Part::Whole, "history") => entries.next_value_seed(sink.list(Record::Change))?,
                (Part::Whole, "entities") => entries.next_value_seed(sink.list(Record::Entity))?,
                (Part::Whole, "queues") => entries.next_value_seed(Part::Queues.into_sink(sink))?,
                (Part::Whole, _) => entries.next_value::<IgnoredAny>().map(drop)?,
                (Part::Queues, registrar) => {
                    let queue = Part::Queue(registrar.parse().map_err(de::Error::custom)?);
                    entries.next_value_seed(queue.into_sink(sink))?
                }
                (Part::Queue(registrar), id) => {
                    let id = id.parse().map_err(|_| de::Error::custom("a message's id must be a number"))?;
                    sink.push(Record::Message(registrar.clone(), id, entries.next_value()?))?
                }
            }
        }
        Ok(())
    }
}
