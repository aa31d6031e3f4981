//! Reading, creating and acting on domains, hosts and contacts.

use serde_json::{Value, json};

use super::{
    action::Action,
    error::Error,
    sandbox::{Message, Sandbox},
};

impl Sandbox {
    /// The objects of a kind: `domain`, `host` or `contact`.
    pub fn objects(&self, kind: &str) -> Result<Vec<Value>, Error> {
        self.route("GET /{kind}s", &[kind]).items()
    }

    /// One object, with its authInfo.
    ///
    /// ```
    /// let sandbox = epp_sandbox::Sandbox::start()?;
    /// sandbox.create_host("ns1.example.net", "ClientX", &[])?;
    /// assert_eq!(sandbox.read("host", "ns1.example.net")?["registrar"], "ClientX");
    /// # Ok::<(), epp_sandbox::Error>(())
    /// ```
    pub fn read(&self, kind: &str, name: &str) -> Result<Value, Error> {
        self.route("GET /{kind}s/{name}", &[kind, name]).query([("auth_info", true)])?.answer()
    }

    /// An object's changes, oldest first.
    pub fn history(&self, kind: &str, name: &str) -> Result<Vec<Value>, Error> {
        self.route("GET /{kind}s/{name}/history", &[kind, name]).items()
    }

    /// Creates an object with any of its fields. Its registrar is told of it.
    pub fn create(&self, kind: &str, fields: &Value) -> Result<Vec<Message>, Error> {
        self.route("POST /{kind}s", &[kind]).field("messages").send(fields)
    }

    /// Creates a domain for a registrar, who is told of it.
    pub fn create_domain(&self, name: &str, registrar: &str) -> Result<Vec<Message>, Error> {
        self.create("domain", &json!({"name": name, "registrar": registrar}))
    }

    /// Creates a host for a registrar. One that lies under a domain needs addresses.
    pub fn create_host(
        &self,
        name: &str,
        registrar: &str,
        addresses: &[&str],
    ) -> Result<Vec<Message>, Error> {
        self.create("host", &json!({"name": name, "registrar": registrar, "addresses": addresses}))
    }

    /// Creates a contact for a registrar, with a made-up name and address.
    pub fn create_contact(&self, id: &str, registrar: &str) -> Result<Vec<Message>, Error> {
        self.create("contact", &json!({"id": id, "registrar": registrar}))
    }

    /// Makes a domain of `ClientY` that can be transferred in at once, and gives its authInfo.
    pub fn offer(&self, name: &str) -> Result<String, Error> {
        self.route("POST /domains/{name}/offer", &[name]).field("auth_info").answer()
    }

    /// The actions that there are, with those that the preset names.
    pub fn actions(&self) -> Result<Vec<Value>, Error> {
        self.route("GET /actions", &[]).field("items").answer()
    }

    /// Runs an action on a domain, and gives the messages that it queued.
    pub fn domain(&self, name: &str, action: Action) -> Result<Vec<Message>, Error> {
        self.act("domain", name, action)
    }

    /// Runs an action on a host, and gives the messages that it queued.
    pub fn host(&self, name: &str, action: Action) -> Result<Vec<Message>, Error> {
        self.act("host", name, action)
    }

    /// Runs an action on a contact, and gives the messages that it queued.
    pub fn contact(&self, id: &str, action: Action) -> Result<Vec<Message>, Error> {
        self.act("contact", id, action)
    }

    /// Runs an action on each of these domains. The answer has the outcome of each under `results`.
    pub fn bulk(&self, names: &[&str], action: Action) -> Result<Value, Error> {
        let action = action.with("names", names);
        self.route("POST /bulk/domains/{action}", &[&action.name]).send(&action.fields)
    }

    fn act(&self, kind: &str, name: &str, action: Action) -> Result<Vec<Message>, Error> {
        self.route("POST /{kind}s/{name}/{action}", &[kind, name, &action.name])
            .field("messages")
            .send(&action.fields)
    }
}
