//! Bytes to text, in the encodings and line endings that editors save.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{EncodingDoubt, ReadError};

pub fn text(bytes: &[u8]) -> Result<String, ReadError> {
    let text = characters(bytes)?;
    if text.contains('\0') {
        return Err(ReadError::NotText);
    }
    // Some tools add a second mark to a file that already has one.
    let text = text.trim_start_matches('\u{feff}');
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

fn characters(bytes: &[u8]) -> Result<String, ReadError> {
    match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => return utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => return utf32(rest, u32::from_be_bytes),
        _ => {}
    }
    if let Some((encoding, mark)) = Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes)) {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
        return text.map(String::from).ok_or(ReadError::Damaged { encoding: encoding.name() });
    }
    str::from_utf8(bytes).map(String::from).or_else(|error| legacy(bytes, error.valid_up_to()))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, ReadError> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect();
    text.filter(|_| rest.is_empty()).ok_or(ReadError::Damaged { encoding: "UTF-32" })
}

/// Source is mostly ASCII, which in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find(|&(_, first)| zeros(first) * 4 > bytes.len())
        .map(|(encoding, _)| (encoding, 0))
}

/// What is not UTF-8 is Windows-1252, unless it is partly one and partly the other.
fn legacy(bytes: &[u8], first_fault: usize) -> Result<String, ReadError> {
    let (mut unicode, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        unicode += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    // Two Windows-1252 characters, such as `É”`, can spell a UTF-8 one by chance.
    if unicode * 4 >= stray && !bytes.contains(&0) {
        return Err(ReadError::MixedEncodings { line: line_at(bytes, first_fault) });
    }
    Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned())
}

/// A remark on a file that is read as Windows-1252 but has a whole word of accented letters,
/// which is how Greek, Cyrillic and Chinese code pages look then.
pub fn doubt(bytes: &[u8]) -> Option<EncodingDoubt> {
    if str::from_utf8(bytes).is_ok() || bytes.contains(&0) {
        return None;
    }
    let word = bytes.windows(4).position(|word| word.iter().all(|&byte| byte > 0xa0))?;
    Some(EncodingDoubt::OtherCodePage { line: line_at(bytes, word) })
}

fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + bytes[..offset].iter().filter(|&&byte| byte == b'\n').count()
}

#[cfg(test)]
mod tests {
    use super::{doubt, text};

    const SAMPLE: &str = "evaluate “café – 1”;\nexpect true;\n";

    fn utf16(source: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
        source.encode_utf16().flat_map(unit).collect()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{SAMPLE}");
        let files = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(SAMPLE, u16::to_le_bytes),
            utf16(SAMPLE, u16::to_be_bytes),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            encoding_rs::WINDOWS_1252.encode(SAMPLE).0.into_owned(),
            SAMPLE.replace('\n', "\r\n").into_bytes(),
            SAMPLE.replace('\n', "\r").into_bytes(),
        ];
        for file in files {
            assert_eq!(text(&file).unwrap(), SAMPLE, "{file:?}");
            assert_eq!(doubt(&file), None);
        }
    }

    #[test]
    fn unclear_files_name_the_cause() {
        let cause = |bytes: &[u8]| text(bytes).unwrap_err().to_string();
        assert!(cause(&["λ\ncaf".as_bytes(), b"\xe9"].concat()).starts_with("line 2 is not UTF-8"));
        assert!(cause(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR").contains("not a text file"));
        assert!(cause(b"\xff\xfea\0b").contains("not valid UTF-16LE"));
        let cyrillic = encoding_rs::WINDOWS_1251.encode("1;\n// правило").0;
        assert!(doubt(&cyrillic).unwrap().to_string().contains("if line 2 comes out wrong"));
    }
}
