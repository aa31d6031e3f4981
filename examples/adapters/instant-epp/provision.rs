//! Takes a domain through its life with instant-epp, as a client of one registry would.
//!
//! Beside an adapter's variables it reads those of the provisioning suite, and these: `EPP_URIS`, the
//! extensions that it names at login; `EPP_SUB_PRODUCT`, for Verisign; `EPP_CONTACT`, where a domain needs contacts.

use std::{env::var, error::Error, fmt::Debug, time::Duration};

use instant_epp::{
    EppClient,
    domain::{
        DomainAuthInfo, DomainContact, DomainCreate, DomainInfo, DomainTransfer, DomainUpdate, Period,
        PeriodLength, update::DomainChangeInfo,
    },
    extensions::{
        namestore::NameStore,
        rgp::{
            report::{self, RgpRestoreReport},
            request::{self, RgpRestoreRequest},
        },
    },
    login::Login,
    logout::Logout,
    poll::{Ack, Poll, PollData},
    request::{Extension, Transaction},
};
use instant_xml::{Id, Serializer, ToXml};

/// The library sends one extension with a command, and Verisign wants namestoreExt beside any other.
#[derive(Debug)]
struct Beside<E>(Option<String>, Option<E>);

impl<E: ToXml> ToXml for Beside<E> {
    fn serialize<W: std::fmt::Write + ?Sized>(
        &self,
        _: Option<Id<'_>>,
        out: &mut Serializer<W>,
    ) -> Result<(), instant_xml::Error> {
        self.0.iter().try_for_each(|product| NameStore::new(product).serialize(None, out))?;
        self.1.iter().try_for_each(|other| other.serialize(None, out))
    }
}

impl<E: ToXml + Debug> Extension for Beside<E> {
    type Response = Option<NameStore<'static>>;
}

impl<E: ToXml + Debug> Transaction<Beside<E>> for DomainCreate<'_> {}
impl<E: ToXml + Debug> Transaction<Beside<E>> for DomainInfo<'_> {}
impl<E: ToXml + Debug> Transaction<Beside<E>> for DomainUpdate<'_> {}
impl<E: ToXml + Debug> Transaction<Beside<E>> for DomainTransfer<'_> {}
impl<E: ToXml + Debug> Transaction<Beside<E>> for Poll {}

fn change<'a>(name: &'a str, password: Option<&'a str>) -> DomainUpdate<'a> {
    let mut update = DomainUpdate::new(name);
    update.info(DomainChangeInfo { registrant: None, auth_info: password.map(DomainAuthInfo::new) });
    update
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let server = (var("EPP_HOST")?, var("EPP_PORT")?.parse()?);
    let mut client = EppClient::connect("sandbox".into(), server, None, Duration::from_secs(30)).await?;
    let (user, password, uris) = (var("EPP_USER")?, var("EPP_PASSWORD")?, var("EPP_URIS")?);
    let uris: Vec<&str> = uris.split(' ').collect();
    client.transact(&Login::new(&user, &password, None, Some(&uris)), "login").await?;

    let (product, name, contact) = (var("EPP_SUB_PRODUCT").ok(), var("EPP_DOMAIN")?, var("EPP_CONTACT").ok());
    let plain = Beside::<NameStore>(product.clone(), None);
    let role =
        |role: &'static str| Some(DomainContact { contact_type: role.into(), id: contact.clone()?.into() });
    let contacts: Vec<_> = ["admin", "tech", "billing"].into_iter().filter_map(role).collect();
    let year = Period::Years(PeriodLength::new(1)?);
    let create = DomainCreate::new(&name, year, None, contact.as_deref(), "first-Secret1", Some(&contacts));
    client.transact((&create, &plain), "create").await?;
    client.transact((&change(&name, Some("second-Secret2")), &plain), "update").await?;
    let response = client.transact((&DomainInfo::new(&name, None), &plain), "info").await?;
    let info = response.res_data().ok_or("the info has no data")?;
    println!("info {}", info.name);

    let (theirs, auth_info) = (var("EPP_TRANSFER_DOMAIN")?, var("EPP_TRANSFER_AUTH_INFO")?);
    let response =
        client.transact((&DomainTransfer::new(&theirs, Some(year), &auth_info), &plain), "transfer").await?;
    println!("transfer {}", response.res_data().ok_or("the transfer has no data")?.transfer_status);

    let deleted = var("EPP_RESTORE_DOMAIN")?;
    let asking = Beside(product.clone(), Some(request::Update { data: RgpRestoreRequest::default() }));
    client.transact((&change(&deleted, None), &asking), "restore").await?;
    let response = client.transact((&DomainInfo::new(&deleted, None), &plain), "info").await?;
    let statuses = response.res_data().and_then(|info| info.statuses.as_ref());
    if statuses.into_iter().flatten().any(|status| status.as_str() == "pendingDelete") {
        let at = info.created_at.ok_or("the info has no crDate")?;
        let data =
            RgpRestoreReport::new("Before", "After", at, at, "A mistake", &["Not for us.", "True."], "");
        client
            .transact((&change(&deleted, None), &Beside(product, Some(report::Update { data }))), "report")
            .await?;
    }

    loop {
        let response = client.transact((&Poll, &Beside::<NameStore>(None, None)), "poll").await?;
        let Some(queue) = response.message_queue() else { break };
        match response.res_data() {
            Some(PollData::DomainInfo(domain)) => println!("change {}", domain.name),
            Some(PollData::RgpPoll(restore)) => println!("restore {}", restore.name),
            _ => println!("other"),
        }
        client.transact(&Ack { message_id: &queue.id }, "ack").await?;
    }
    client.transact(&Logout, "logout").await?;
    Ok(())
}
