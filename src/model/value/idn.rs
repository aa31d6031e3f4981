//! IDNA2008: which code points a label can have (RFC 5892), and where.
//!
//! The `idna` crate follows UTS #46. That settles Punycode, normalization, case, the joiners of
//! RFC 5892 appendix A.1 and A.2, and the bidi rule of RFC 5893, but allows more code points.

use icu_properties::{
    CodePointMapData,
    props::{GeneralCategory, HangulSyllableType, Script},
};
use idna::uts46::{AsciiDenyList, Hyphens, Uts46};

/// The label behind `xn--`, if it has only letters, digits, marks and the code points that §2.6 adds.
pub fn u_label(a_label: &str) -> Option<String> {
    const EXCEPTIONS: &str =
        "-\u{B7}\u{375}\u{5F3}\u{5F4}\u{6FD}\u{6FE}\u{F0B}\u{200C}\u{200D}\u{3007}\u{30FB}";
    let (unicode, outcome) = Uts46::new().to_unicode(a_label.as_bytes(), AsciiDenyList::STD3, Hyphens::Check);
    let fits = |c| is_letter_or_digit(c) || EXCEPTIONS.contains(c);
    (outcome.is_ok() && unicode.chars().all(fits)).then(|| unicode.into_owned())
}

/// §2.1.
fn is_letter_or_digit(c: char) -> bool {
    use GeneralCategory::*;
    matches!(
        CodePointMapData::<GeneralCategory>::new().get(c),
        LowercaseLetter
            | UppercaseLetter
            | OtherLetter
            | ModifierLetter
            | NonspacingMark
            | SpacingMark
            | DecimalNumber
    )
}

/// The rest of the derived property, and the contextual rules, for what [`u_label`] gives.
pub fn is_permitted(u_label: &str) -> bool {
    let chars: Vec<char> = u_label.chars().collect();
    let script = |c: &char| CodePointMapData::<Script>::new().get(*c);
    chars.iter().enumerate().all(|(at, &c)| {
        let (before, after) = (at.checked_sub(1).and_then(|at| chars.get(at)), chars.get(at + 1));
        match c {
            // §2.6: the exceptions that are disallowed.
            '\u{640}' | '\u{7FA}' | '\u{302E}' | '\u{302F}' | '\u{3031}'..='\u{3035}' | '\u{303B}' => false,
            // §2.4: the blocks of marks for symbols, and of musical notation.
            '\u{20D0}'..='\u{20FF}' | '\u{1D100}'..='\u{1D24F}' => false,
            // Appendix A.3 to A.9.
            '\u{B7}' => before == Some(&'l') && after == Some(&'l'),
            '\u{375}' => after.map(script) == Some(Script::Greek),
            '\u{5F3}' | '\u{5F4}' => before.map(script) == Some(Script::Hebrew),
            '\u{30FB}' => {
                chars.iter().any(|c| matches!(script(c), Script::Hiragana | Script::Katakana | Script::Han))
            }
            '\u{660}'..='\u{669}' => !chars.iter().any(|c| matches!(c, '\u{6F0}'..='\u{6F9}')),
            // §2.9: old Hangul jamo.
            _ => !matches!(
                CodePointMapData::<HangulSyllableType>::new().get(c),
                HangulSyllableType::LeadingJamo
                    | HangulSyllableType::VowelJamo
                    | HangulSyllableType::TrailingJamo
            ),
        }
    })
}
