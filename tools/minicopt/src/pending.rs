//! Stand-ins for parts of core that have not landed.
use minicopt_core::dialect::Dialect;
pub struct Decoded {
    pub text: String,
}
pub fn decode(bytes: Vec<u8>) -> Result<Decoded, String> {
    String::from_utf8(bytes).map(|text| Decoded { text }).map_err(|e| e.to_string())
}
pub struct Choice {
    pub dialect: Dialect,
    pub is_guess: bool,
}
pub fn choose(name: &str, _: &str, _: Option<&str>) -> Result<Choice, String> {
    let extension = name.rsplit('.').next().unwrap_or_default();
    let name = match extension {
        "mc" => "minic",
        "ml" => "minilang",
        other => other,
    };
    Ok(Choice { dialect: Dialect::from_name(name).unwrap_or_else(Dialect::c), is_guess: false })
}
