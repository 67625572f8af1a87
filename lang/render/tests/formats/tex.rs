//! `@tex`, and formulas in comments and cells.

use derivant_render::*;

fn document(template: &str) -> Document {
    let holes = [Math::variable("a"), Math::code("%")];
    vec![Block::Formula(Math::tex(template, &holes, Math::words("as written")))].into()
}

fn shown(template: &str) -> String {
    html(&document(template)).split('<').filter_map(|tag| Some(tag.split_once('>')?.1)).collect()
}

#[test]
fn refusals_name_the_cause() {
    let cases = [
        ("\\input{x}", "it can reach files"),
        ("\\def\\x{y}", "it can define macros"),
        ("\\csname input\\endcsname", "it can define macros"),
        ("\\sqcupp", "did you mean `\\sqcup`?"),
        ("\\begin{array}", "not among the commands"),
        ("^^5cinput", "lacks an argument"),
        ("\\frac{#1}", "lacks an argument"),
        ("{x", "`{` with no `}`"),
        ("x}", "`}` with no `{`"),
        ("\\left( x", "no `\\right`"),
        ("\\left x \\right)", "needs a bracket"),
        ("\\not{}", "needs a relation"),
        ("x^\\left( y", "needs braces"),
        ("$x$", "leave out the `$`"),
        ("50%", "write `\\%`"),
        ("#3", "the holes are `#1` to `#2`"),
        ("x\\", "ends in a backslash"),
        (&"{".repeat(100), "nest at most"),
    ];
    for (source, cause) in cases {
        let error = validate_tex(source, 2).unwrap_err().to_string();
        assert!(error.contains(cause), "{source}: {error}");
        assert_eq!(shown(source), "as written");
    }
}

#[test]
fn latex_gets_commands_that_every_engine_knows() {
    let source = |template| latex(&document(template), Page::default());
    assert_eq!(source("\\frac{#1}{#2}"), "$${\\frac{{a}}{{\\%}}}$$");
    assert_eq!(source("\\llbracket #1 \\rrbracket"), "$${[\\![{a}]\\!]}$$");
    assert_eq!(source("a \\le\\, \\varnothing"), "$${a\\le\\,\\varnothing}$$");
    assert_eq!(source("\\left(a\\right)^2"), "$${\\left( a\\right)^{2}}$$");
    assert_eq!(source("x \\lt y"), "$${x<y}$$");
    assert_eq!(source("\\mathsf{λ} x_1_2"), "$${\\lambda x_{1}{}_{2}}$$");
}

#[test]
fn other_formats_look_commands_up() {
    assert_eq!(shown("#1 \\sqcup #2"), "a ⊔ %");
    assert_eq!(shown("\\lambda #1.\\, -#2"), "λa. − %");
    assert_eq!(shown("\\mathbb{N} \\to \\text{if so}"), "ℕ → if so");
    assert_eq!(plain(&document("#1 \\sqcup #2")), "as written");
}

#[test]
fn a_template_that_repeats_its_hole_stays_small() {
    let nested = (0..200).fold(Math::variable("x"), |inner, _| {
        Math::tex("#1 #1", std::slice::from_ref(&inner), inner.clone().within("(", ")"))
    });
    assert!(html(&vec![Block::Formula(nested)].into()).len() < 100_000);
}

#[test]
fn an_alphabet_reaches_into_a_hole() {
    let math = Math::tex(r"\mathcal{#1}", &[Math::name("A")], Math::default());
    assert!(html(&vec![Block::Formula(math)].into()).contains('𝒜'));
}

fn comment(formula: &str) -> Document {
    vec![Block::Markdown(format!("${formula}$"))].into()
}

struct Alone;

impl Surroundings for Alone {
    fn picture(&mut self, _: &str) -> Option<Picture> {
        None
    }

    fn listing(&self, _: &str, source: &str) -> Listing {
        Listing::plain(source)
    }

    fn unread(&mut self, _: &str, _: TexError) {}
}

/// What follows the definitions in the LaTeX and in the Typst of a handout.
fn on_paper(part: Part) -> [String; 2] {
    let handout = Handout::new(None, String::new(), "", vec![(1, part)]);
    let (latex, typst) = (handout.latex(Paper::ALL[0]), handout.typst(Paper::ALL[0]).text);
    [(latex, "\\chaptertitle{}{}"), (typst, "#chapter(")]
        .map(|(source, title)| source.rsplit_once(title).expect("a title").1.into())
}

fn cell(formula: &str) -> Part {
    Part::Prose(CellReader::new([].into_iter()).read(&format!("${formula}$"), &mut Alone))
}

#[test]
fn a_comment_sets_a_formula_as_a_cell_does() {
    for (formula, in_latex, in_typst) in [
        (r"\frac{a}{b}", r"\(\frac{a}{b}\)", "$frac(a, b)$"),
        (r"\def\root#1{\sqrt[3]{#1}} \root x", r"\(\sqrt[{3}]{x}\)", "$root(3, x)$"),
        (r"\begin{matrix} a \end{matrix}", r"\(\begin{array}{c}a\\ \end{array}\)", "$mat("),
    ] {
        for [latex, typst] in [cell(formula), Part::Output(comment(formula))].map(on_paper) {
            assert!(latex.contains(in_latex), "{latex}");
            assert!(typst.contains(in_typst), "{typst}");
        }
    }
}

#[test]
fn a_fraction_stacks_except_in_plain_text() {
    for document in [comment(r"\frac{a}{b}"), document(r"\frac{#1}{b}")] {
        assert_eq!(html(&document).matches("display:table-row").count(), 2);
        assert!(typst(&document, Page::default()).contains("$frac("));
        assert!(latex(&document, Page::default()).contains("\\frac{"));
    }
    assert_eq!(plain(&comment(r"\frac{a + 1}{2}")), "(a + 1)/2");
    assert_eq!(plain(&comment(r"\frac{(a + 1)}{2}")), "(a + 1)/2");
    assert_eq!(plain(&comment(r"\begin{pmatrix} a & b \\ c & d \end{pmatrix}")), "(a b; c d)");
}

#[test]
fn tex_reaches_neither_latex_nor_typst_unread() {
    let attacks = [
        r"\input{secret}",
        r"^^5cinput",
        r"\char92 input",
        r##"#read("secret")"##,
        r##"\#read("secret")"##,
        r#"" + read("secret") + ""#,
        r"\textbackslash input\{secret\}",
    ];
    let places = [
        "@",
        r"\text{@}",
        r"\textsc{@}",
        r"\operatorname{@}",
        r"\color{@}",
        r"\hspace{@}",
        r"\tag{@}",
        r"\begin{array}{@}\end{array}",
        r"\def\a{@}\a",
    ];
    for formula in places.iter().flat_map(|place| attacks.map(|it| place.replace('@', it))) {
        let outputs = [comment(&formula), document(&formula)];
        let portable =
            outputs.each_ref().map(|output| [latex(output, Page::default()), String::new()]);
        let handouts = outputs.map(Part::Output).into_iter().chain([cell(&formula)]).map(on_paper);
        for [latex, typst] in handouts.chain(portable) {
            assert!(
                !["\\input", "^^", "\\char", "\\def"].iter().any(|it| latex.contains(it)),
                "{latex}"
            );
            let typst = typst.replace("\\\\", "").replace("\\\"", "");
            assert!(!String::from_iter(typst.split('"').step_by(2)).contains("read"), "{typst}");
        }
    }
}

#[test]
fn a_formula_costs_about_as_much_as_its_text() {
    let accents = format!("{}a{}", r"\hat{".repeat(25), "}".repeat(25));
    assert_eq!(plain(&comment(&accents)).chars().count(), 26);
    let macros = r"\def\a{\b\b\b\b\b\b\b\b\b}\def\b{\c\c\c\c\c\c\c\c\c}\def\c{xxxxxxxxx}";
    let document = comment(&format!("{macros}{}", r"$ $\a".repeat(200)));
    assert!(plain(&document).len() < 50_000);
}
