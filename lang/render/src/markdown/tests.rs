use super::*;
use crate::TexError;

struct Nowhere;

impl Surroundings for Nowhere {
    fn picture(&mut self, _: &str) -> Option<Picture> {
        None
    }

    fn listing(&self, _: &str, source: &str) -> Listing {
        Listing::plain(source)
    }

    fn unread(&mut self, _: &str, _: TexError) {}
}

/// The tree in a line: `Element(contents)`, `$formula$` and `` `code` ``.
fn outline(markdown: &str) -> String {
    let cells = ["[Paper]: https://example.org/paper"].into_iter();
    shown(&CellReader::new(cells).read(markdown, &mut Nowhere))
}

fn shown(nodes: &[Prose]) -> String {
    let one = |node: &Prose| match node {
        Prose::Text(text) => text.clone(),
        Prose::Code(code) | Prose::Listing(Listing { source: code, .. }) => format!("`{code}`"),
        Prose::Formula(formula) if formula.is_display => format!("‹‹{}››", formula.source),
        Prose::Formula(formula) => format!("‹{}›", formula.source),
        Prose::Element(Element::Paragraph, inner) => shown(inner),
        Prose::Element(element, inner) => format!("{element:?}[{}]", shown(inner)),
        Prose::Image(_) | Prose::LineBreak | Prose::Rule => "/".into(),
    };
    nodes.iter().map(one).collect()
}

#[test]
fn formulas_are_found_as_jupyter_finds_them() {
    for (markdown, expected) in [
        ("$a_1$ and $ b_2 $", "‹a_1› and ‹ b_2 ›"),
        ("$$\na\n- b\n=\nc\n$$", "‹‹\na\n- b\n=\nc\n››"),
        (r"\begin{align*} a &= b \end{align*}", r"‹‹\begin{align*} a &= b \end{align*}››"),
        (r"\\(a\\) \(x_1\) \[a = b\]", "‹a› ‹x_1› ‹‹a = b››"),
        (r"$\text{if $x$}$", r"‹\text{if $x$}›"),
        ("> $$a\n> b$$", "Quotation[‹‹a\nb››]"),
    ] {
        assert_eq!(outline(markdown), expected);
    }
}

#[test]
fn other_dollars_and_brackets_stay_text() {
    assert_eq!(outline(r"from $5 to $10, or \$x\$ \[1\]"), "from $5 to $10, or $x$ [1]");
    assert_eq!(outline("`$a` and `b$`"), "`$a` and `b$`");
}

#[test]
fn a_bar_in_a_formula_ends_no_cell() {
    assert!(outline("| a |\n|---|\n| $x | y$ |").contains("[‹x | y›]"));
}

#[test]
fn known_tags_become_elements_and_the_rest_stay_text() {
    assert_eq!(outline("x<sub>1</sub><br><b>y<!-- hidden -->"), "xSubscript[1]/Strong[y]");
    assert_eq!(outline("List<Int> <script>a</script>"), "List<Int> <script>a</script>");
    assert_eq!(outline("<div>a &lt; b</div>"), "a < b");
    assert_eq!(outline("*a </i> <td>b* c"), "Emphasis[a b] c");
}

#[test]
fn links_run_nothing_and_may_be_defined_in_another_cell() {
    assert_eq!(outline("[a](JavaScript:alert(1)) <a href='data:text/html,x'>b</a>"), "a b");
    assert_eq!(outline("[a][paper]"), r#"Link(External("https://example.org/paper"))[a]"#);
}

#[test]
fn a_comment_keeps_its_html_and_signs_and_adds_no_section() {
    let read = comment("# A\n\n<b>e' --> [b](#a)</b> ![c](c.png) \u{202e}");
    assert_eq!(shown(&read), "Strong[A]<b>e' --> b</b> c \\u{202e}");
}

#[test]
fn nesting_is_bounded() {
    assert_eq!(outline(&format!("{} deep", ">".repeat(10_000))).matches("Quotation").count(), 5);
}

#[test]
fn both_spellings_of_an_anchor_agree() {
    assert_eq!(anchor("Why small steps?"), "why-small-steps");
    assert_eq!(anchor("Why-small-steps?"), "why-small-steps");
}
