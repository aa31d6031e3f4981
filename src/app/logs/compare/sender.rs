//! Which registrar sent a command.

use anyhow::Result;

use super::{
    player::Player,
    step::{Step, data_of, id_in, subject_of},
    window::Window,
};
use crate::{
    app::logs::text::words,
    epp::xml::Element,
    files::log::Frame,
    model::value::text::{ClientId, Literal},
};

impl Player<'_> {
    /// Who sent a command. A log of several connections seldom says, so the answer has to.
    pub async fn sender(&mut self, step: &Step, window: &Window, answer: &Element) -> Result<ClientId> {
        let key = step.command.as_ref().and_then(|it| subject_of(&self.ids.ours_in(&it.root)));
        let view = match &key {
            Some(key) => self.clients.registry().view(key).await.ok(),
            None => None,
        };
        let sponsor = view.as_ref().map(|it| it.info.registrar.clone());
        let is_client = |id: &ClientId| self.clients.all.contains_key(id);
        let other = self.clients.all.keys().find(|id| Some(*id) != sponsor.as_ref()).cloned();
        let later = || {
            let infos =
                window.ahead().filter(|it| it.key.is_some() && it.key == step.key && it.verb() == "info");
            infos.filter_map(|it| id_in(data_of(&it.answer.as_ref()?.root), "crID")).next()
        };
        let shown = data_of(answer);
        let by_answer = match step.verb() {
            _ if step.code() == Some(2201) => other.filter(|_| self.current == sponsor),
            "transfer" if step.succeeded() => id_in(shown, "reID"),
            "info" => id_in(shown.filter(|it| it.get("authInfo").is_some()), "clID"),
            "create" => later(),
            _ if !step.succeeded() || step.is_query() => None,
            "transfer-cancel" => view.and_then(|it| it.transfer).map(|it| it.gaining),
            _ => sponsor.clone(),
        };
        // A sponsor cannot ask for its own object, so this is a second registrar, whose login is missing.
        let is_sure = key.is_some_and(|key| !self.objects.unsure.contains(&key));
        let is_new = step.verb() == "transfer" && is_sure && sponsor == self.current;
        let lead = step.command.as_ref().or(step.answer.as_ref()).map_or("", |it| &it.lead);
        let named = words(lead).filter_map(|word| word.parse().ok()).filter(is_client).last();
        let id = named.or(by_answer.filter(|id| is_client(id) || is_new)).or(self.current.clone());
        let id = id.unwrap_or_else(|| first_registrar(step, window));
        if !is_client(&id) {
            let frames = || {
                [step].into_iter().chain(window.ahead()).flat_map(|it| it.command.iter().chain(&it.answer))
            };
            let is_used = |uri: &str| {
                frames().filter(|it| it.root.get("greeting").is_none()).any(|it| it.xml.contains(uri))
            };
            self.clients.assume_login(&id, is_used).await?;
        }
        Ok(self.current.insert(id).clone())
    }
}

/// The registrar of a log that begins after its login: the sponsor of what it changes, or is shown whole.
fn first_registrar(step: &Step, window: &Window) -> ClientId {
    let steps = || [step].into_iter().chain(window.ahead());
    let told = |it: &Step| {
        let data = it.answer.as_ref().and_then(|Frame { root, .. }| data_of(root)).filter(|_| !it.is_message);
        let is_own = data?.get("authInfo").is_some()
            || it
                .key
                .as_ref()
                .is_some_and(|key| steps().any(|other| other.changes(key) && other.verb() != "transfer"));
        match it.verb() {
            "info" if is_own => id_in(data, "clID"),
            "transfer" => id_in(data, "reID"),
            _ => None,
        }
    };
    steps().find_map(told).unwrap_or(ClientId::literal("ClientX"))
}
