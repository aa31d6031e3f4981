//! Launch applications (RFC 8334 §2.4, §2.5): what their registrar and the operator can do to them.

use super::application_links;
use crate::{
    model::{
        actor::Actor,
        command::{Command, Query},
        entity::Entity,
        extension::{
            application::Application,
            launch::{
                ApplicationId, ApplicationRef, LaunchCreate, LaunchInfo, LaunchPhase, LaunchStatus, Marks,
                PhaseKind, PhaseName,
            },
        },
        money::prices::Billed,
        object::{kinds::Domain, record::Data},
        outcome::Outcome,
        poll::message::{Completion, Content, Message, Receipt},
        value::{
            grace::RgpStatus,
            key::Key,
            refusal::{Code, Refusal},
            status::Prohibition,
            text::{ClientId, Excerpt},
        },
    },
    registry::{
        error::Result,
        flow::Flow,
        handle::Registry,
        hooks::points::{Deferral, DomainCreate, QueryContext, Registration},
        idempotency::Idempotency,
        money::holds::Purpose,
        object::auth_info::verify_optional,
    },
    store::Conn,
};

fn missing(id: &str) -> Refusal {
    Code::NotFound.because(format!("application {} does not exist", Excerpt(id))).part("applicationID")
}

async fn find(conn: &mut Conn, key: &Key, asked: &ApplicationRef) -> Result<Option<Application>> {
    let found = conn.entity::<Application>(&asked.id).await?;
    Ok(found.filter(|it| it.domain.key() == *key))
}

fn require_phase(application: &Application, asked: &LaunchPhase) -> Result<(), Refusal> {
    let own = &application.launch.phase;
    if own.kind == asked.kind { own.require(asked) } else { application.zone_phase().require(asked) }
}

fn not_own(application: &Application) -> Refusal {
    Code::Authorization.because(format!("application {} is another registrar's", application.id))
}

fn require_open(Application { id, launch, .. }: &Application) -> Result<(), Refusal> {
    match launch.status.is_final() {
        true => {
            Err(Code::StatusProhibits
                .because(format!("application {id} is {}, which is final", launch.status)))
        }
        false => Ok(()),
    }
}

/// As a domain's info, except that no registrar sees another's application without its authInfo.
pub async fn answer_info(registry: &Registry, context: &mut QueryContext<'_>) -> Result<Option<Outcome>> {
    let (Query::Info { object, credential, hosts }, Some(asked)) = (context.query, context.extensions.get())
    else {
        return Ok(None);
    };
    let mut conn = registry.store.read().await?;
    let application = find(&mut conn, object, asked).await?.ok_or_else(|| missing(&asked.id))?;
    let is_own = application.domain.sponsor == *context.asker;
    if !verify_optional(&mut conn, &application.domain, credential.as_ref()).await? && !is_own {
        return Err(not_own(&application).into());
    }
    require_phase(&application, &asked.phase)?;
    let outcome = registry.show(&application.domain, application.info(), context.asker, true, *hosts)?;
    context
        .response
        .set::<Marks>(application.domain.extension_data.get().filter(|_| is_own).unwrap_or_default());
    context.response.set(application.launch);
    Ok(Some(outcome))
}

/// Makes an application of a create, in a phase that takes them.
pub async fn defer_create(
    flow: &mut Flow<'_>,
    create: &DomainCreate,
    domain: &mut Domain,
) -> Result<Option<Deferral>> {
    let Some(LaunchCreate { phase, .. }) = create.new.extensions.get().filter(|_| create.is_provisional)
    else {
        return Ok(None);
    };
    let (id, name, months) =
        (ApplicationId::numbered(domain.id), &create.new.name, create.new.period.months());
    flow.promise(&domain.sponsor, Purpose::Application(&id), (name, Billed::Create, months)).await?;
    let status = match flow.policy.for_domain(name).phase {
        PhaseKind::Sunrise => LaunchStatus::PendingValidation,
        _ => LaunchStatus::PendingAllocation,
    };
    domain.data.graces.clear();
    let launch = LaunchInfo { phase, application_id: Some(id.clone()), status, status_name: None };
    let application =
        Application { id, launch, trid: flow.actor.trid.clone(), months, domain: domain.clone() };
    application_links::save(flow, &application, &[]).await?;
    flow.response_extensions.set(application.launch);
    Ok(Some(Deferral::Provisional))
}

/// Updates or withdraws the application that a command names, if it names one.
pub async fn change(flow: &mut Flow<'_>, command: &Command) -> Result<Option<Outcome>> {
    let Some(asked) = flow.command_extensions.get::<ApplicationRef>().cloned() else { return Ok(None) };
    let Some(mut application) = find(flow.tx, &command.object(), &asked).await? else {
        let phase = flow.policy.for_object(&command.object()).launch_phase();
        let none =
            || Code::UnimplementedOption.because(format!("the launch phase {phase} has no applications"));
        return Err(if phase.takes_applications() { missing(&asked.id) } else { none() }.into());
    };
    if application.domain.sponsor != *flow.acting_id() {
        return Err(not_own(&application).into());
    }
    require_phase(&application, &asked.phase)?;
    require_open(&application)?;
    if let Command::UpdateDomain(_, update) = command {
        let linked = application.links();
        application.domain = Box::pin(flow.edit_domain(&application.domain, update.clone(), true)).await?;
        application.domain.updated_by = Some(flow.acting_id().clone());
        application.domain.updated_at = Some(flow.now);
        application_links::save(flow, &application, &linked).await?;
    } else {
        application.domain.permit(Prohibition::Delete)?;
        flow.withdraw(&application).await?;
    }
    Ok(Some(Outcome::Done))
}

pub async fn withdraw_all_of(flow: &mut Flow<'_>, registrar: &ClientId) -> Result<()> {
    for application in flow.tx.entities::<Application>(None, "", usize::MAX).await?.items {
        if application.domain.sponsor == *registrar {
            flow.withdraw(&application).await?;
        }
    }
    Ok(())
}

impl Registry {
    /// The operator's decision. An allocation registers the name, and rejects its other applications.
    pub async fn set_application_status(
        &self,
        actor: Actor,
        key: Option<Idempotency>,
        id: ApplicationId,
        status: (LaunchStatus, Option<PhaseName>),
    ) -> Result<Receipt> {
        self.transact(actor, key, |flow| {
            Box::pin(async move {
                let application = flow.tx.entity(&id).await?.ok_or_else(|| missing(&id))?;
                flow.set_status(application, status).await?;
                Ok(flow.receipt())
            })
        })
        .await
    }
}

impl Flow<'_> {
    async fn withdraw(&mut self, application: &Application) -> Result<()> {
        self.release_funds(Purpose::Application(&application.id)).await?;
        self.change_links(&application.referrer(), &application.links(), &[]).await?;
        Ok(self.tx.remove_entity(application).await?)
    }

    async fn set_status(
        &mut self,
        application: Application,
        (status, name): (LaunchStatus, Option<PhaseName>),
    ) -> Result<()> {
        require_open(&application)?;
        if status == LaunchStatus::Custom && name.is_none() {
            return Err(Code::Missing.because("a custom status needs a name").field("name").into());
        }
        self.tell_status(application.clone(), status, name).await?;
        if status != LaunchStatus::Allocated {
            return Ok(());
        }
        let mut rivals =
            self.tx.entities::<Application>(Some(&application.domain.data.name), "", usize::MAX).await?.items;
        // They are told in the order in which they were filed, and `app-10` sorts before `app-9`.
        rivals.sort_by_key(|rival| rival.domain.id);
        self.allocate(application).await.map_err(|error| error.map_refusal(Refusal::conflict))?;
        for rival in rivals.into_iter().filter(|rival| !rival.launch.status.is_final()) {
            self.tell_status(rival, LaunchStatus::Rejected, None).await?;
        }
        Ok(())
    }

    async fn tell_status(
        &mut self,
        mut application: Application,
        status: LaunchStatus,
        name: Option<PhaseName>,
    ) -> Result<()> {
        let linked = application.links();
        (application.launch.status, application.launch.status_name) = (status, name);
        if status == LaunchStatus::Allocated {
            application.domain.data.expires_at = self.now.plus_months(application.months);
        }
        application_links::save(self, &application, &linked).await?;
        if status.is_final() {
            self.release_funds(Purpose::Application(&application.id)).await?;
        }
        let completion = Completion {
            command: application.trid.clone(),
            success: status == LaunchStatus::Allocated,
            date: self.now,
        };
        let content = Content::Application {
            object: application.info().into(),
            launch: application.launch,
            completes: status.is_final().then_some(completion),
        };
        let text = format!("Application {} is {status}.", application.id);
        self.send(&application.domain.sponsor, &[Message { queued_at: self.now, text, content }]).await
    }

    /// The registration starts now. Hosts under the name that do not exist are left out.
    async fn allocate(&mut self, Application { mut domain, months, .. }: Application) -> Result<()> {
        domain.related.subordinate_hosts = self.require_free(&domain.key()).await?;
        application_links::detach_missing(self, domain.data.links(), &mut domain.data).await?;
        let grace = self.policy.for_domain(&domain.data.name).add_grace;
        (domain.created_at, domain.data.expires_at, domain.data.graces) = (self.now, self.now, Vec::new());
        domain.data.extend(months, None, RgpStatus::AddPeriod, self.now, grace);
        self.on_registration(&mut domain, Registration { months, was_requested: true }).await?;
        self.insert(&domain).await?;
        self.take_over_hosts(&domain).await
    }
}
