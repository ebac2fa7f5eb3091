//! The shape of a document.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{DeserializeOwned, Error as _};
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::{RawValue, to_raw_value};

/// What is read first, since another version may have any other shape.
#[derive(Deserialize)]
#[serde(expecting = "an object with `format` and `version`")]
pub(super) struct Heading {
    pub format: String,
    pub version: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Document {
    pub format: String,
    pub version: u32,
    #[serde(default)]
    pub conventions: Line<Vec<Word>>,
    #[serde(default)]
    pub globals: Vec<Line<Object>>,
    pub functions: Vec<Function>,
}

/// A global or a slot.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a global or a slot")]
pub(super) struct Object {
    pub id: Option<usize>,
    pub name: Word,
    pub size: u64,
    pub align: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub element: Option<u64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub flags: Vec<Word>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contents: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a function")]
pub(super) struct Function {
    pub id: Option<usize>,
    pub name: Line<Word>,
    #[serde(default)]
    pub params: Line<Vec<Param>>,
    pub result: Word,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub abi: Option<Line<Abi>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub align: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contract: Option<String>,
    #[serde(default)]
    pub flags: Line<Vec<Word>>,
    #[serde(default)]
    pub slots: Vec<Line<Object>>,
    /// Empty if the function is defined elsewhere.
    #[serde(default)]
    pub blocks: Vec<Block>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Abi {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fixed_args: Option<u32>,
    /// The `byval(…)` or `sret(…)` of some arguments, by their index.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub aggregates: BTreeMap<usize, String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a parameter")]
pub(super) struct Param {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Word>,
    #[serde(rename = "type")]
    pub ty: Word,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a block")]
pub(super) struct Block {
    pub name: Line<Word>,
    #[serde(default)]
    pub params: Line<Vec<Param>>,
    pub insts: Vec<Line<Inst>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an instruction")]
pub(super) struct Inst {
    pub id: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Word>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub ty: Option<Word>,
    pub op: Word,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suffix: Option<Word>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub predicate: Option<Word>,
    #[serde(default)]
    pub args: Vec<Operand>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scale: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub abi: Option<Abi>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub edges: Vec<Edge>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an edge")]
pub(super) struct Edge {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub case: Option<Word>,
    pub target: Word,
    #[serde(default)]
    pub args: Vec<Operand>,
}

#[derive(Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "an operand is a name such as \"%x\", or a constant such as \
        {\"type\": \"i32\", \"value\": \"1\"}"
)]
pub(super) enum Operand {
    Name(Word),
    Constant {
        #[serde(rename = "type")]
        ty: Word,
        value: Word,
    },
}

/// One token of the text: a name, a type, a keyword or a constant.
#[derive(Serialize, Deserialize)]
#[serde(try_from = "serde_json::Value")]
pub(super) struct Word(pub String);

impl TryFrom<serde_json::Value> for Word {
    type Error = String;

    fn try_from(value: serde_json::Value) -> Result<Word, String> {
        let text = match &value {
            serde_json::Value::String(text) => text.clone(),
            // A float may be an integer that has lost digits.
            _ if value.is_i64() || value.is_u64() || value.is_boolean() => value.to_string(),
            _ => return Err(format!("expected a string, found `{value}`")),
        };
        let is_bare = |c: char| c.is_ascii_alphanumeric() || "_.%@$+-".contains(c);
        let unescaped = text.replace("\\\\", "").replace("\\\"", "");
        let mut outside_quotes = unescaped.split('"').step_by(2);
        match !text.is_empty() && outside_quotes.all(|part| part.chars().all(is_bare)) {
            true => Ok(Word(text)),
            false => Err(format!("{value} is not one name, type or constant")),
        }
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A part that is written on one line, and remembers where it was read.
#[derive(Default)]
pub(super) struct Line<T> {
    pub value: T,
    /// The address and length of its text.
    pub text: (usize, usize),
}

impl<T> From<T> for Line<T> {
    fn from(value: T) -> Line<T> {
        Line { value, text: (0, 0) }
    }
}

impl<T: Serialize> Serialize for Line<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        to_raw_value(&self.value).map_err(S::Error::custom)?.serialize(serializer)
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Line<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Line<T>, D::Error> {
        let text = <&RawValue>::deserialize(deserializer)?.get();
        let value = serde_json::from_str(text).map_err(|it| D::Error::custom(complaint(&it)))?;
        Ok(Line { value, text: (text.as_ptr().addr(), text.len()) })
    }
}

/// What `error` says, without its place.
pub(super) fn complaint(error: &serde_json::Error) -> String {
    let place = format!(" at line {} column {}", error.line(), error.column());
    error.to_string().trim_end_matches(&place).to_owned()
}
