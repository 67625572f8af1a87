//! Users' text stays text.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use derivant_render::*;

use crate::samples::{AWKWARD, everywhere};

/// The names after each `opener`.
fn names_after(opener: char, source: &str) -> Vec<String> {
    let name = |rest: &str| rest.chars().take_while(char::is_ascii_alphabetic).collect::<String>();
    source.split(opener).skip(1).map(name).filter(|name| !name.is_empty()).collect()
}

#[test]
fn html_and_svg_gain_no_elements_or_attributes() {
    let harmless = html(&everywhere("words"));
    for words in AWKWARD {
        let html = html(&everywhere(words));
        let known = names_after('<', &harmless);
        assert!(names_after('<', &html).iter().all(|tag| known.contains(tag)), "{words}");
        assert_eq!(html.matches("<img").count(), 1, "{words}");
        assert!(html.starts_with("<div class=\"derivant mathjax_ignore"));
        let encoded = html.split("base64,").nth(1).unwrap().split('"').next().unwrap();
        let svg = String::from_utf8(STANDARD.decode(encoded).unwrap()).unwrap();
        let drawn = ["svg", "path", "rect", "text", "tspan"];
        assert!(names_after('<', &svg).iter().all(|tag| drawn.contains(&tag.as_str())), "{words}");
    }
}

#[test]
fn html_has_nothing_that_the_sanitiser_removes() {
    let formula = r"$\frac{\sqrt a}{\boxed{b}} \binom{c}{\color{red} d} \overset{e}{=}$";
    let html = html(&everywhere(formula));
    for removed in [
        "<style",
        "<script",
        "<svg",
        "<math",
        " data-",
        "var(",
        "currentColor",
        "flex",
        "max-content",
    ] {
        assert!(!html.contains(removed), "{removed}");
    }
}

#[test]
fn only_web_addresses_become_links() {
    let source = "[a](javascript:alert(1)) [b](https://example.org)";
    let html = html(&vec![Block::Markdown(source.into())].into());
    assert!(!html.contains("javascript"));
    assert!(html.contains("<a href=\"https://example.org\">b</a>"));
}

#[test]
fn latex_stays_balanced_and_gains_no_commands() {
    for words in AWKWARD {
        let latex = latex(&everywhere(words), Page::default());
        let bare = ["\\\\", "\\{", "\\}", "\\$", "\\%", "\\#"]
            .iter()
            .fold(latex, |rest, escape| rest.replace(escape, " "));
        assert!(!names_after('\\', &bare).contains(&"input".to_owned()), "{words}");
        assert!(!bare.contains(['%', '#', '~']) && !bare.contains("^^"), "{words}");
        assert_eq!(bare.matches('{').count(), bare.matches('}').count(), "{words}");
    }
}

#[test]
fn latex_spells_what_its_fonts_would_drop() {
    let document = Document::from(vec![Block::Formula(Math::name("aλ⊔₁Ж"))]);
    assert_eq!(
        latex(&document, Page::default()),
        "$$\\mathrm{a}\\lambda{\\sqcup}_{1}\\texttt{[U+0416]}$$"
    );
    assert!(bundle(&document).html.unwrap().contains('Ж'));
}

#[test]
fn typst_has_users_text_only_in_strings() {
    for words in AWKWARD {
        let source =
            typst(&everywhere(words), Page::default()).replace("\\\\", "").replace("\\\"", "");
        // A comment's formula is written afresh, in Typst's math.
        let code = String::from_iter(source.split('"').step_by(2)).replace("$x$", "");
        for leaked in ["read", "secret", "script", "$", "%", "\\", "λ"] {
            assert!(!code.contains(leaked), "{leaked} from {words}");
        }
    }
}

#[test]
fn plain_text_has_no_control_characters() {
    for words in AWKWARD {
        let plain = plain(&everywhere(words));
        assert!(
            !plain.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'),
            "{words}"
        );
    }
}
