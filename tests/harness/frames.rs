//! Checking frames against the schemas, with libxml2.

use std::{
    process::Command,
    sync::{Arc, Mutex},
};

use super::{Need, Node, spec};

/// For each document, what libxml2 has against it.
pub fn schema_verdicts(documents: &[String]) -> Vec<Result<(), String>> {
    let dir = tempfile::tempdir().unwrap();
    let check = |documents: &[String]| {
        let names: Vec<String> = (0..documents.len()).map(|number| format!("{number}.xml")).collect();
        names
            .iter()
            .zip(documents)
            .for_each(|(name, xml)| std::fs::write(dir.path().join(name), xml).unwrap());
        let mut xmllint = Command::new("xmllint");
        xmllint
            .args(["--noout", "--schema"])
            .arg(spec().join("xsd-registries/all.xsd"))
            .args(&names)
            .current_dir(&dir);
        let mut verdicts = vec![Err(String::new()); documents.len()];
        for line in String::from_utf8_lossy(&xmllint.output().unwrap().stderr).lines() {
            let Some((Ok(number), rest)) =
                line.split_once(".xml").map(|(name, rest)| (name.parse::<usize>(), rest))
            else {
                continue;
            };
            match (rest, &mut verdicts[number]) {
                (" validates", verdict) => *verdict = Ok(()),
                (_, Err(why)) => why.push_str(rest),
                (_, Ok(())) => {}
            }
        }
        verdicts
    };
    documents.chunks(2000).flat_map(check).collect()
}

/// Every frame that a server's clients have received.
#[derive(Clone, Default)]
pub struct Received(Arc<Mutex<Vec<String>>>);

impl Received {
    /// The schema does not look inside `extValue`, so what RFC 9038 puts there is kept apart too.
    pub fn add(&self, xml: &str, root: &Node) {
        let is_success = root.values("result@code").iter().all(|code| code.starts_with('1'));
        let set_aside = root.all("extValue/value").into_iter().flat_map(|value| &value.children);
        let mut frames = self.0.lock().unwrap();
        frames.push(xml.to_owned());
        frames.extend(set_aside.filter(|_| is_success).map(Node::to_xml));
    }

    pub fn validate(&self) {
        let frames = std::mem::take(&mut *self.0.lock().unwrap());
        if Need::Schemas.is_met() {
            for (frame, verdict) in frames.iter().zip(schema_verdicts(&frames)) {
                assert_eq!(verdict, Ok(()), "an invalid frame: {frame}");
            }
        }
    }
}
