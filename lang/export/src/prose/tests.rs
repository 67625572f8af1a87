use super::*;
use crate::formula::Converter;

struct Nowhere;

impl crate::Host for Nowhere {
    fn imports(&self) -> Box<dyn derivant_session::Files> {
        unreachable!("prose imports nothing")
    }

    fn picture(&self, _: &str) -> Result<Vec<u8>, String> {
        Err("there is no such file".into())
    }

    fn warn(&self, _: crate::Warning) {}
}

/// The tree in a line: `Element(contents)`, `$formula$` and `` `code` ``.
fn outline(markdown: &str) -> String {
    let mut context = Context {
        host: &Nowhere,
        gallery: &mut crate::Gallery::new("", false),
        cell: 1,
        converter: Converter::new(),
        links: link_definitions("[Paper]: https://example.org/paper").into_iter().collect(),
    };
    shown(&read(markdown, &Default::default(), &mut context))
}

fn shown(nodes: &[Node]) -> String {
    let one = |node: &Node| match node {
        Node::Text(text) => text.clone(),
        Node::Code(code) | Node::Listing { source: code, .. } => format!("`{code}`"),
        Node::Formula(formula) if formula.is_display => format!("‹‹{}››", formula.source),
        Node::Formula(formula) => format!("‹{}›", formula.source),
        Node::Element(Element::Paragraph, inner) => shown(inner),
        Node::Element(element, inner) => format!("{element:?}[{}]", shown(inner)),
        Node::Image(_) | Node::LineBreak | Node::Rule => "/".into(),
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
fn nesting_is_bounded() {
    assert_eq!(outline(&format!("{} deep", ">".repeat(10_000))).matches("Quotation").count(), 5);
}

#[test]
fn both_spellings_of_an_anchor_agree() {
    assert_eq!(anchor("Why small steps?"), "why-small-steps");
    assert_eq!(anchor("Why-small-steps?"), "why-small-steps");
}
