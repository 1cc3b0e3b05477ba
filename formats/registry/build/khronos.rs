//! Reads the commands and enums of the Khronos registry's XML.

use std::collections::{BTreeMap, HashSet};

use roxmltree::{Document, Node};

/// A C declaration: a parameter, or a command's name with its return type.
pub struct Declaration {
    pub name: String,
    pub base_type: String,
    pub indirections: usize,
    pub is_const: bool,
    pub length: Option<String>,
}

pub struct Command {
    pub result: Declaration,
    pub params: Vec<Declaration>,
    pub alias: Option<String>,
}

pub struct Enum {
    pub name: String,
    pub value: u32,
    pub is_bit: bool,
}

/// All names are held without their `gl` or `GL_`.
pub struct Registry {
    pub commands: BTreeMap<String, Command>,
    pub enums: Vec<Enum>,
    /// The commands and enums of every version of GL and ES.
    pub core: HashSet<String>,
    pub extensions: BTreeMap<String, HashSet<String>>,
}

impl Registry {
    pub fn read() -> Self {
        let xml = std::str::from_utf8(khronos_api::GL_XML).expect("the registry is UTF-8");
        let document = Document::parse(xml.trim_start_matches('\u{feff}')).expect("the registry is XML");
        let root = document.root_element();
        let mut seen = HashSet::new();
        Self {
            commands: children(root, "commands").flat_map(|list| children(list, "command")).map(command).collect(),
            enums: children(root, "enums").flat_map(enums).filter(|entry| seen.insert(entry.name.clone())).collect(),
            core: children(root, "feature").flat_map(required).collect(),
            extensions: children(root, "extensions")
                .flat_map(|list| children(list, "extension"))
                .map(|extension| (name_of(extension), required(extension).collect()))
                .collect(),
        }
    }
}

fn children<'a>(node: Node<'a, 'a>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

fn name_of(node: Node) -> String {
    let name = node.attribute("name").unwrap_or_default();
    name.strip_prefix("GL_").or(name.strip_prefix("gl")).unwrap_or(name).to_owned()
}

fn required<'a>(node: Node<'a, 'a>) -> impl Iterator<Item = String> {
    children(node, "require").flat_map(|list| list.children()).filter(Node::is_element).map(name_of)
}

fn enums<'a>(list: Node<'a, 'a>) -> impl Iterator<Item = Enum> {
    children(list, "enum").filter_map(move |node| {
        let text = node.attribute("value")?;
        let value = text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| u32::from_str_radix(hex, 16)).ok()?;
        Some(Enum { name: name_of(node), value, is_bit: list.attribute("type") == Some("bitmask") })
    })
}

fn command(node: Node) -> (String, Command) {
    let mut result = children(node, "proto").map(declaration).next().expect("a command has a prototype");
    let name = std::mem::replace(&mut result.name, "result".into())["gl".len()..].to_owned();
    let params = children(node, "param").map(declaration).collect();
    (name, Command { result, params, alias: children(node, "alias").map(name_of).next() })
}

fn declaration(node: Node) -> Declaration {
    let text_of = |tag| children(node, tag).find_map(|child| child.text());
    let punctuation: String = node.children().filter(Node::is_text).filter_map(|child| child.text()).collect();
    Declaration {
        name: text_of("name").expect("a declaration has a name").to_owned(),
        base_type: text_of("ptype").unwrap_or("void").to_owned(),
        indirections: punctuation.matches(['*', '[']).count(),
        is_const: punctuation.contains("const"),
        length: node.attribute("len").map(str::to_owned),
    }
}
