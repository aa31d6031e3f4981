//! One call to the admin API, named by its route as the OpenAPI description has it.

use std::io::Read;

use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

use super::error::{Error, read};
use crate::admin::client::{Client, escape};

pub struct Call<'a> {
    client: &'a Client,
    method: &'a str,
    path: String,
    /// The field of the answer that is wanted, if not all of it.
    field: Option<&'a str>,
}

impl<'a> Call<'a> {
    /// `ids` fill the braces of a route such as `POST /zones/{name}/premium`, in order.
    pub fn new(client: &'a Client, route: &'a str, ids: &[&str]) -> Self {
        let (method, template) = route.split_once(' ').unwrap_or_default();
        let mut pieces = template.split(['{', '}']).step_by(2);
        let start = pieces.next().unwrap_or_default().to_owned();
        let path = ids.iter().zip(pieces).fold(start, |path, (id, piece)| path + &escape(id) + piece);
        Self { client, method, path, field: None }
    }

    pub fn query(self, parameters: impl Serialize) -> Result<Self, Error> {
        let query = serde_urlencoded::to_string(parameters).map_err(Error::other)?;
        Ok(Self { path: format!("{}?{query}", self.path), ..self })
    }

    pub fn field(self, name: &'a str) -> Self {
        Self { field: Some(name), ..self }
    }

    pub fn send_bytes<T: DeserializeOwned>(self, body: &[u8]) -> Result<T, Error> {
        let part = |mut answer: Value| self.field.map(|name| answer[name].take()).unwrap_or(answer);
        read(self.client.call(self.method, &self.path, body).map(part))
    }

    pub fn send<T: DeserializeOwned>(self, body: &Value) -> Result<T, Error> {
        self.send_bytes(body.to_string().as_bytes())
    }

    pub fn answer<T: DeserializeOwned>(self) -> Result<T, Error> {
        self.send_bytes(&[])
    }

    pub fn run(self) -> Result<(), Error> {
        self.answer::<Value>().map(drop)
    }

    /// The items of every page.
    pub fn items<T: DeserializeOwned>(self) -> Result<Vec<T>, Error> {
        read(self.client.all(&self.path).map(Value::from))
    }

    pub fn text(self) -> Result<String, Error> {
        let (mut answer, mut text) =
            (self.client.download(&self.path).map_err(Error::of_call)?, String::new());
        answer.read_to_string(&mut text).map(|_| text).map_err(Error::other)
    }
}
