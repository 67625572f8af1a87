//! Documents that the tests share.

use derivant_render::*;

/// A formula from words: one that starts with a letter is a metavariable.
pub fn math(source: &str) -> Math {
    let word = |word: &str| match word {
        "while" | "do" | "skip" | "true" => Math::keyword(word),
        _ if word.starts_with(char::is_alphabetic) => Math::variable(word),
        _ => Math::symbol(word),
    };
    Math::join(source.split(' ').map(word), &Math::space())
}

pub fn node(conclusion: &str, label: &str, premises: Vec<Tree>) -> Tree {
    Tree { label: Some(label.into()), premises, ..Tree::leaf(math(conclusion)) }
}

pub fn arithmetic() -> Tree {
    let sum = vec![node("s ⊢ 3 ⇓ 3", "NUM", vec![]), node("s ⊢ x ⇓ 5", "VAR", vec![])];
    let factors = vec![node("s ⊢ 3 + x ⇓ 8", "ADD", sum), node("s ⊢ 2 ⇓ 2", "NUM", vec![])];
    node("s ⊢ ( 3 + x ) * 2 ⇓ 16", "MUL", factors)
}

/// A loop's derivation, which grows to the right.
pub fn staircase(turns: usize) -> Tree {
    (0..turns).fold(node("while b do S , s' ⇓ s'", "WHILE-FF", vec![]), |rest, turn| {
        let test = node(&format!("s{turn} ⊢ b ⇓ true"), "TEST", vec![]);
        node(&format!("while b do S , s{turn} ⇓ s'"), "WHILE-TT", vec![test, arithmetic(), rest])
    })
}

pub fn grammar() -> Block {
    let alternatives = ["n", "x", "a1 + a2"].map(|form| math(form).into()).into();
    Block::Equations(vec![Equation { left: math("a"), sign: math("::="), alternatives }])
}

pub fn rules() -> Block {
    let rule = |label: &str, premises: &[&str], conclusion| Rule {
        label: Some(label.into()),
        premises: premises.iter().map(|premise| math(premise)).collect(),
        conclusion: math(conclusion),
        change: None,
    };
    Block::Rules(vec![
        rule("NUM", &[], "sigma ⊢ n ⇓ n"),
        rule("ADD", &["sigma ⊢ a1 ⇓ v1'", "sigma ⊢ a_2 ⇓ v₂"], "sigma ⊢ a1 + a2 ⇓ v1' + v2"),
    ])
}

/// Two threads that each take `side - 1` steps.
pub fn grid(side: usize, is_labelled: bool) -> Graph {
    let mut graph = Graph::default();
    for index in 0..side * side {
        let (row, column) = (index / side, index % side);
        let kind = if index + 1 == side * side { StateKind::Final } else { StateKind::Inner };
        graph.states.push(State {
            label: math(&format!("p{row} ∥ q{column}")),
            is_start: index == 0,
            kind,
        });
        for (can_step, to, name) in
            [(column + 1 < side, index + 1, "a"), (row + 1 < side, index + side, "tau")]
        {
            let label = if is_labelled { math(name) } else { Math::default() };
            graph.edges.extend(can_step.then_some(Edge { from: index, to, label }));
        }
    }
    graph
}

/// Every kind of block, with `words` wherever a user's text can stand.
pub fn everywhere(words: &str) -> Document {
    let styles = [Math::name, Math::keyword, Math::code, Math::symbol, Math::italic, Math::label];
    let runs =
        styles.iter().map(|style| style(words)).chain([Math::variable(words), Math::words(words)]);
    let math =
        Math::list(runs).spaced(Math::arrow(words, Math::code(words))).sub(Math::name(words));
    let short = Math::code(words);
    let text =
        text![words, " ", Text::code(words), Text::strong(words), Text::label(words), math.clone()];
    let label = Some(words.to_owned());
    let leaf = Tree { label: label.clone(), elided: label.clone(), ..Tree::leaf(short.clone()) };
    let tree = Tree { label: label.clone(), premises: vec![leaf], ..Tree::leaf(math.clone()) };
    let alternatives = vec![Alternative { form: math.clone(), remark: label.clone() }];
    let paragraph = || vec![Block::Paragraph(words.into())];
    let step = Step {
        arrow: Math::symbol("⟶"),
        rule: words.into(),
        target: math.clone(),
        detail: paragraph(),
        ..Step::default()
    };
    let state = State { label: math.clone(), is_start: true, kind: StateKind::Stuck };
    Document::from(vec![
        Block::Heading(words.into()),
        Block::Note(text.clone()),
        Block::Markdown(words.into()),
        Block::Markdown(format!("[a](<https://example.org/{}>)", words.replace(['<', '>'], ""))),
        Tone::Fails.banner_saying(words, words),
        Block::Formula(math.clone()),
        Block::Equations(vec![Equation {
            left: short.clone(),
            sign: Math::symbol("::="),
            alternatives,
        }]),
        Block::Rules(vec![Rule {
            label,
            premises: vec![short.clone()],
            conclusion: math.clone(),
            change: Some(Change::Added),
        }]),
        Block::Tree(tree),
        Block::Legend(vec![(short.clone(), math.clone())]),
        Block::Fold(words.into(), paragraph()),
        Block::Table(vec![words.into()], vec![vec![text.clone()]]),
        Block::Columns(vec![(words.into(), paragraph())]),
        Block::Listing(words.into()),
        Block::List(vec![text]),
        Block::Replay(Replay { frames: vec![paragraph(), paragraph()], printed: paragraph() }),
        Block::Trace(Trace { start: math, steps: vec![step] }),
        Block::Graph(Graph {
            states: vec![state],
            edges: vec![Edge { from: 0, to: 0, label: short }],
        }),
    ])
}

pub const AWKWARD: &[&str] = &[
    "<script>alert(1)</script>",
    "\"><img src=x onerror=alert(1)>",
    "$x$ $$ \\( \\[",
    "\\input{secret}",
    "\") + read(\"secret\") ] #read(\"secret\") \\",
    "50% & a_b ^ ~ # } {",
    "^^5cinput -- ?` [*",
    "λ σ Γ ⊔ ⟨a⟩ ⟦e⟧ x₁ é ℕ",
    "Ж 中 🙂",
    "\u{1b}[31m \u{202e} \0",
];
