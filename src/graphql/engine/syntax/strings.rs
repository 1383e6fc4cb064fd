//! The values of string tokens. Each reader takes the text after the opening quotes, and gives the
//! value and the text after the closing ones.

type Read<'a, T> = Result<(T, &'a str), &'static str>;

pub fn quoted(mut text: &str) -> Read<'_, String> {
    let mut value = String::new();
    loop {
        let (plain, rest) = text.split_at(text.find(['"', '\\', '\n', '\r']).unwrap_or(text.len()));
        value.push_str(plain);
        if let Some(rest) = rest.strip_prefix('"') {
            return Ok((value, rest));
        }
        let (escaped, rest) = escape(rest.strip_prefix('\\').ok_or("a string is not closed")?)?;
        value.push(escaped);
        text = rest;
    }
}

/// Reads what follows a backslash.
fn escape(text: &str) -> Read<'_, char> {
    let mut chars = text.chars();
    let escaped = match chars.next() {
        Some(same @ ('"' | '\\' | '/')) => same,
        Some('b') => '\u{8}',
        Some('f') => '\u{c}',
        Some('n') => '\n',
        Some('r') => '\r',
        Some('t') => '\t',
        Some('u') => return unicode(chars.as_str()).ok_or("a string has a bad Unicode escape"),
        _ => return Err("a string has an unknown escape"),
    };
    Ok((escaped, chars.as_str()))
}

/// Reads what follows `\u`: `{1F600}`, `00E9`, or a surrogate pair.
fn unicode(text: &str) -> Option<(char, &str)> {
    fn hex(digits: &str) -> Option<u32> {
        let is_hex = digits.len() <= 8 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        u32::from_str_radix(digits, 16).ok().filter(|_| is_hex)
    }
    fn code_unit(text: &str) -> Option<(u16, &str)> {
        let (digits, rest) = text.split_at_checked(4)?;
        Some((hex(digits)?.try_into().ok()?, rest))
    }

    if let Some(braced) = text.strip_prefix('{') {
        let (digits, rest) = braced.split_once('}')?;
        return Some((char::from_u32(hex(digits)?)?, rest));
    }
    let (first, rest) = code_unit(text)?;
    if let Some(single) = char::from_u32(first.into()) {
        return Some((single, rest));
    }
    let (second, rest) = code_unit(rest.strip_prefix("\\u")?)?;
    Some((char::decode_utf16([first, second]).next()?.ok()?, rest))
}

pub fn block(mut text: &str) -> Read<'_, String> {
    const QUOTES: &str = r#"""""#;
    let mut raw = String::new();
    loop {
        let (before, rest) = text.split_once(QUOTES).ok_or("a block string is not closed")?;
        let Some(unescaped) = before.strip_suffix('\\') else {
            return Ok((dedent(&(raw + before)), rest));
        };
        raw.extend([unescaped, QUOTES]);
        text = rest;
    }
}

/// The specification's `BlockStringValue`.
fn dedent(raw: &str) -> String {
    let indent = |line: &str| line.find(|c| c != ' ' && c != '\t');
    let raw = raw.replace("\r\n", "\n");
    let mut lines: Vec<_> = raw.split(['\n', '\r']).collect();
    let common = lines.iter().skip(1).filter_map(|line| indent(line)).min().unwrap_or(0);
    for line in lines.iter_mut().skip(1) {
        *line = line.get(common..).unwrap_or_default();
    }
    let has_text = |line: &&str| indent(line).is_some();
    match (lines.iter().position(has_text), lines.iter().rposition(has_text)) {
        (Some(first), Some(last)) => lines[first..=last].join("\n"),
        _ => String::new(),
    }
}
