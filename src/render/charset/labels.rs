//! The names of encodings. git takes iconv's, which are more than the web's.

use encoding_rs::{Encoding, UTF_8};

use super::{Decoder, dos};

/// A label of the web, and iconv's other names for it, in lower case and without punctuation.
const ALIASES: [(&str, &[&str]); 17] = [
    ("big5", &["big5", "big5hkscs", "bigfive"]),
    ("euc-jp", &["eucjp", "eucjpms", "eucjpopen", "eucjpwin", "ujis"]),
    ("euc-kr", &["euckr", "uhc"]),
    ("gbk", &["cngb", "euccn", "gb13000"]),
    ("iso-2022-jp", &["iso2022jp", "iso2022jp2", "iso2022jp3"]),
    ("iso-8859-13", &["l7", "latin7"]),
    ("iso-8859-14", &["l8", "latin8"]),
    ("iso-8859-15", &["latin9"]),
    ("iso-8859-16", &["iso885916", "l10", "latin10"]),
    ("koi8-r", &["koi8r"]),
    ("koi8-u", &["koi8u"]),
    ("shift_jis", &["shiftjis", "sjisopen", "sjiswin", "windows31j"]),
    ("windows-1250", &["msee"]),
    ("windows-1251", &["mscyrl"]),
    ("windows-1252", &["msansi"]),
    ("windows-874", &["tis620"]),
    ("x-mac-cyrillic", &["maccyrillic", "macuk", "macukrainian"]),
];

/// What may stand before the number of a code page.
const VENDORS: [&str; 5] = ["cp", "ibm", "mscp", "ms", "windows"];

/// `None` also for ASCII and Unicode, which say no more about a commit than no label does.
pub(super) fn decoder(label: &[u8]) -> Option<Decoder> {
    // iconv takes options after two slashes.
    let label = str::from_utf8(label).ok()?.split("//").next()?.to_ascii_lowercase();
    let name: String = label.chars().filter(char::is_ascii_alphanumeric).collect();
    if matches!(name.as_str(), "ascii" | "usascii" | "ansix341968") {
        return None;
    }
    let alias = ALIASES.iter().find(|(_, names)| names.contains(&name.as_str()));
    let number = VENDORS.iter().find_map(|vendor| name.strip_prefix(vendor)?.parse().ok());
    web(alias.map_or(&label, |(label, _)| label))
        .or_else(|| web(&name))
        .or_else(|| code_page(number.or_else(|| name.parse().ok())?))
}

fn code_page(number: u16) -> Option<Decoder> {
    match number {
        932 => web("shift_jis"),
        936 => web("gbk"),
        949 => web("euc-kr"),
        950 => web("big5"),
        874 | 1250..=1258 => web(&format!("windows-{number}")),
        _ => dos::CodePage::numbered(number).map(Decoder::Dos),
    }
}

fn web(label: &str) -> Option<Decoder> {
    let encoding = Encoding::for_label_no_replacement(label.as_bytes())?;
    (encoding.output_encoding() != UTF_8).then_some(Decoder::Web(encoding))
}
