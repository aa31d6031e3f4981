//! A session for each registrar in the log. Each stays open, since a log does not say which connection is which.

use std::collections::VecDeque;

use anyhow::{Result, anyhow};
use indexmap::IndexMap;

use super::step::code_of;
use crate::{
    app::logs::text::descendants,
    epp::{
        self, Services, client, frame,
        xml::{self, Element},
    },
    model::{registrar::NewRegistrar, value::text::ClientId, wire::Styles},
    registry::Registry,
    server::{session::Session, shared::Shared},
};

pub struct Client<'a> {
    session: Session<'a>,
    /// Our messages that the log has not shown yet.
    pub held: VecDeque<Element>,
    /// Its last login and the answer. A busy log has thousands that are the same, and a password check is slow.
    login: Option<(Element, Element)>,
}

pub struct Clients<'a> {
    pub shared: &'a Shared,
    pub all: IndexMap<ClientId, Client<'a>>,
    logout: Option<Element>,
}

async fn exchange(session: &mut Session<'_>, command: &Element) -> Result<Element> {
    let reply = session.answer(xml::write(command, &Styles::default()).as_bytes()).await;
    let text =
        xml::decode_text(reply.frame.get(frame::HEADER..).unwrap_or_default()).map_err(|why| anyhow!(why))?;
    Ok(epp::parse_loosely(&epp::clean(&text).map_err(|why| anyhow!(why))?)?)
}

/// Every registrar has a published password here, whatever the log has or hides.
fn password(id: &ClientId) -> String {
    let published = NewRegistrar::defaults();
    published
        .iter()
        .find(|it| it.id == *id)
        .or(published.first())
        .map(|it| it.password.reveal().into())
        .unwrap_or_default()
}

/// The log's login with this password, and without what would change it or tell one login from the next.
fn with_password(login: &Element, password: &str) -> Element {
    let mut root = login.clone();
    for command in &mut root.children {
        command.children.retain(|part| part.name == "login");
        for login in &mut command.children {
            login.children.retain(|it| it.name != "newPW" && it.name != "pw");
            login.children.insert(login.children.len().min(1), login.ns.leaf("pw", password));
        }
    }
    root
}

impl<'a> Clients<'a> {
    pub fn new(shared: &'a Shared) -> Self {
        Self { shared, all: IndexMap::new(), logout: None }
    }

    pub fn registry(&self) -> &'a Registry {
        &self.shared.engine.registry
    }

    fn connect(&self) -> Session<'a> {
        Session::new(self.shared, 0, None, true)
    }

    pub async fn enrol(&self, id: &ClientId) -> Result<()> {
        let registry = self.registry();
        if *id != registry.policy().registry.id && registry.registrar(id).await.is_err() {
            registry.create_registrar(&NewRegistrar::new(id, &password(id))?, None).await?;
        }
        Ok(())
    }

    /// On a connection of its own, with no login.
    pub async fn send_alone(&self, command: &Element) -> Result<Element> {
        exchange(&mut self.connect(), command).await
    }

    pub async fn send(&mut self, id: &ClientId, command: &Element) -> Result<Element> {
        match self.all.get_mut(id) {
            Some(client) => exchange(&mut client.session, command).await,
            None => self.send_alone(command).await,
        }
    }

    /// For a login that the log's registry refused. With 2200, it is the password that was wrong.
    pub async fn try_login(&self, id: &ClientId, login: &Element, code: u16) -> Result<Element> {
        self.enrol(id).await?;
        self.send_alone(&with_password(
            login,
            &if code == 2200 { "not-the-ONE1".into() } else { password(id) },
        ))
        .await
    }

    /// Gives the answer to the log's login. If that is a refusal, the registrar is logged in all the same.
    pub async fn log_in(&mut self, id: &ClientId, login: &Element) -> Result<Element> {
        let login = with_password(login, &password(id));
        if let Some((_, answer)) =
            self.all.get(id).and_then(|it| it.login.as_ref()).filter(|(last, _)| *last == login)
        {
            return Ok(answer.clone());
        }
        self.enrol(id).await?;
        let mut session = self.connect();
        let answer = exchange(&mut session, &login).await?;
        if code_of(&answer) != Some(1000) {
            let named: Vec<String> = descendants(&login).iter().map(|it| it.token()).collect();
            session = self.session_with(id, |uri| named.iter().any(|it| it == uri)).await?;
        }
        let held = self.all.shift_remove(id).map(|client| client.held).unwrap_or_default();
        self.all.insert(id.clone(), Client { session, held, login: Some((login, answer.clone())) });
        Ok(answer)
    }

    /// For a registrar whose login is not in the log. It names the extensions that `is_used` picks.
    pub async fn assume_login(&mut self, id: &ClientId, is_used: impl Fn(&str) -> bool) -> Result<()> {
        self.enrol(id).await?;
        let session = self.session_with(id, is_used).await?;
        self.all.insert(id.clone(), Client { session, held: VecDeque::new(), login: None });
        Ok(())
    }

    async fn session_with(&self, id: &ClientId, is_named: impl Fn(&str) -> bool) -> Result<Session<'a>> {
        let policy = self.registry().policy();
        let listed = self.shared.offered.listed(&policy.registry);
        let services =
            Services(listed.iter().filter(|it| it.is_object || is_named(it.ns.uri())).cloned().collect());
        let (mut session, mut login) = (self.connect(), client::login(id, &password(id), &services));
        set_language(&mut login, policy.dialect.languages.first().map_or("en", |it| it));
        exchange(&mut session, &login).await?;
        Ok(session)
    }

    pub async fn log_out(&mut self, id: &ClientId) -> Result<Element> {
        if let Some(answer) = &self.logout {
            return Ok(answer.clone());
        }
        let answer = exchange(&mut self.session_with(id, |_| false).await?, &client::logout()).await?;
        Ok(self.logout.insert(answer).clone())
    }
}

fn set_language(element: &mut Element, language: &str) {
    if element.name == "lang" {
        element.text = language.into();
    }
    element.children.iter_mut().for_each(|child| set_language(child, language));
}
