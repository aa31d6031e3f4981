//! A plain XML tree, read by a parser that the server does not use.

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub ns: String,
    pub name: String,
    pub attrs: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<Node>,
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

impl Node {
    #[track_caller]
    pub fn parse(xml: &str) -> Self {
        let document = roxmltree::Document::parse(xml).unwrap_or_else(|error| panic!("{error}: {xml}"));
        Self::from(document.root_element())
    }

    fn from(node: roxmltree::Node) -> Self {
        let children: Vec<Self> =
            node.children().filter(|child| child.is_element()).map(Self::from).collect();
        let texts = node.children().filter(|child| child.is_text() && children.is_empty());
        Self {
            ns: node.tag_name().namespace().unwrap_or_default().into(),
            name: node.tag_name().name().into(),
            attrs: (node.attributes().filter(|it| it.namespace().is_none()))
                .map(|it| (it.name().into(), it.value().into()))
                .collect(),
            text: texts.filter_map(|child| child.text()).collect(),
            children,
        }
    }

    /// The name with its conventional prefix, such as `domain:name`. EPP's own have none.
    pub fn label(&self) -> String {
        let last = self.ns.rsplit([':', '/']).next().unwrap();
        match last.rsplit_once('-').map_or(last, |(prefix, _)| prefix) {
            "epp" => self.name.clone(),
            prefix => format!("{prefix}:{}", self.name),
        }
    }

    /// This node and all below it, in document order.
    pub fn descendants(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.children.iter().flat_map(Self::descendants)).collect()
    }

    /// The nodes at a path of labels, in which each step may be any number of levels down.
    pub fn all(&self, path: &str) -> Vec<&Self> {
        path.split('/').fold(vec![self], |nodes, label| {
            nodes.into_iter().flat_map(Self::descendants).filter(|node| node.label() == label).collect()
        })
    }

    pub fn get(&self, path: &str) -> Option<&Self> {
        self.all(path).first().copied()
    }

    pub fn has(&self, path: &str) -> bool {
        self.get(path).is_some()
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attrs.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// The text at each match of a path, or with `@name` at its end, that attribute.
    pub fn values(&self, path: &str) -> Vec<&str> {
        match path.split_once('@') {
            Some((path, name)) => {
                self.all(path).into_iter().filter_map(|node| node.attribute(name)).collect()
            }
            None => self.all(path).into_iter().map(|node| node.text.trim()).collect(),
        }
    }

    #[track_caller]
    pub fn value(&self, path: &str) -> &str {
        self.values(path).first().unwrap_or_else(|| panic!("no {path} in {}", self.to_xml()))
    }

    /// The elements and the names of their attributes, with runs of the same folded, less what is named.
    pub fn shape(&self, less: &[&str]) -> String {
        let mut attributes: Vec<&str> = self.attrs.iter().map(|(name, _)| name.as_str()).collect();
        attributes.sort();
        let mut children: Vec<String> =
            self.children.iter().filter(|it| !less.contains(&&*it.name)).map(|it| it.shape(less)).collect();
        children.dedup();
        format!("{}{attributes:?}({})", self.label(), children.join(" "))
    }

    pub fn to_xml(&self) -> String {
        let Self { ns, name, .. } = self;
        let attrs: String =
            self.attrs.iter().map(|(name, value)| format!(" {name}=\"{}\"", escape(value))).collect();
        let content: String = self.children.iter().map(Self::to_xml).collect();
        format!("<{name} xmlns=\"{}\"{attrs}>{}{content}</{name}>", escape(ns), escape(&self.text))
    }
}
