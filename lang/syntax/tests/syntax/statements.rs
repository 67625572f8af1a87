use derivant_syntax::ast::*;
use derivant_syntax::{CLAUSE_WORDS, STATEMENT_WORDS, is_name};

use crate::sketch::{self, expr, list, premise, query, read_rules, statements, system, ty};

#[test]
fn rules_read_the_same_in_every_form() {
    let expected = ["[IF TRUE-1] s |- a <big> v; if (v NotEqual 0) / s |- {f~(a = a)} <big> v"];
    for form in [
        "[[ IF TRUE-1 ]]: s |- {f(a)} ==> v \\\\ s |- a ==> v, if v != 0;",
        "[IF TRUE-1]: s |- {f(a)} ==> v \\\\\n s |- a ==> v,\n v != 0",
        "s |- a ==> v,  v != 0\n--------- [IF TRUE-1]\ns |- {f(a)} ==> v;",
        "s |- a ==> v,\nv != 0,\n[IF TRUE-1] ---\ns |- {f(a)} ==> v;",
        "[[IF TRUE-1]]:\ns ⊢ a ⇓ v, v ≠ 0\n───\ns ⊢ {f(a)} ⇒ v;",
        "s |- a ==> v, v != 0 --- [[ IF TRUE-1 ]] s |- {f(a)} ==> v;",
    ] {
        assert_eq!(read_rules(form), expected, "for {form}");
    }
}

#[test]
fn a_list_after_the_line_is_no_label() {
    assert_eq!(
        read_rules("--- [x] ==> 1; ---\n[] |- a ==> -1;"),
        ["[]  / [x] <big> 1", "[]  / [] |- a <big> (Negate 1)"]
    );
}

#[test]
fn commas_separate_antecedents_and_premises() {
    assert_eq!(
        read_rules(
            "n > 0, env, sto |- a ==> v, ok, b ==> w, let x : Int = v, e, s |- c ==> u\n---\nenv, sto |- a ==> x;"
        ),
        [
            "[] if (n Greater 0); env, sto |- a <big> v; if ok; b <big> w; let x : Int = v; e, s |- c <big> u / env, sto |- a <big> x"
        ]
    );
}

#[test]
fn arrows_carry_systems_actions_and_stars() {
    assert_eq!(
        read_rules(
            "p --a--> q, p -->* q, p =s=> q, p =s'=>* q, p =lts=out(n - 1)=> q, p -- -1 ⟶ -q\n---\np --{!a}--> q;"
        ),
        [
            "[] p <small:a> q; p <small*> q; p <s> q; p <s'*> q; p <lts:(out (n Subtract 1))> q; p <small:(Negate 1)> (Negate q) / p <small:{!~a}> q"
        ]
    );
}

#[test]
fn final_is_a_keyword_only_without_an_arrow() {
    let read =
        system("final v; final (x, s) if x > 0; final(x) ==> final;\nfinal x ==> y\n---\na ==> b;");
    assert_eq!(list(&read.finals, "; ", |it| expr(&it.pattern)), "v; <x, s>");
    assert_eq!(read.finals[1].condition.as_ref().map(expr).as_deref(), Some("(x Greater 0)"));
    assert_eq!(read.rules.len(), 2);
}

#[test]
fn every_contextual_word_can_name_things() {
    let words = STATEMENT_WORDS.iter().chain(CLAUSE_WORDS).filter(|word| is_name(word));
    // These three are names only where they could not shape an expression.
    let words = words.filter(|word| !matches!(**word, "do" | "match" | "with"));
    for word in words {
        let text = "domain W = { W + b : W };\nlet W = 1;\nfun W(W : W) : W = W(W) + W;\n\
            system W : W |- W ==> W =\nW |- W ==> W, W(W) =W=> W\n---\nW |- W ==> W;\nW ==> W;\nend\n\
            monad M[a] = a with\nW(a) = a;\nend\n\
            evaluate W |- W(W) in W;\nevaluate W;\nshow W;\nexpect W;\nexpect W ==> W in W;\ncheck deterministic W;\n\
            check W: forall W : W . W ==> W implies W == W or W;\nprove W ==> W in W by W;";
        assert_eq!(statements(&text.replace('W', word)).len(), 13, "for {word}");
    }
}

#[test]
fn signatures_have_every_shape() {
    let read = |signature: &str| match statements(&format!("system S : {signature} = end;"))
        .remove(0)
        .kind
    {
        StatementKind::System(System { signature: Some(it), .. }) => {
            let parts = [it.antecedent, Some(it.input), it.action, Some(it.output), it.terminal];
            format!(
                "{} {}",
                it.is_small_step,
                list(&parts, " ", |part| part.as_ref().map_or("-".into(), ty))
            )
        }
        other => panic!("{other:?}"),
    };
    assert_eq!(
        read("Symbol -> T, Sto |- Exp ==> M[a -> b]"),
        "false ((Symbol -> T) * Sto) Exp - M[(a -> b)] -"
    );
    assert_eq!(
        read("Stm × State ⟶ Stm * State | State"),
        "true - (Stm * State) - (Stm * State) State"
    );
    assert_eq!(read("Proc --Action--> Proc"), "true - Proc Action Proc -");
}

fn grammar(text: &str) -> Syntax {
    match statements(text).remove(0).kind {
        StatementKind::Syntax(syntax) => syntax,
        other => panic!("{other:?}"),
    }
}

#[test]
fn grammars_have_empty_productions_and_annotations() {
    let lengths =
        |text| grammar(text).productions.iter().map(|it| it.symbols.len()).collect::<Vec<_>>();
    assert_eq!(lengths("syntax L = | 'a' L | '' | List[L] (A * B) |;"), [0, 2, 0, 2, 0]);
    assert_eq!(lengths("syntax L ::=\n  | 'a' L\n  | 'b';"), [2, 1]);
    let read =
        grammar(r#"syntax V <: E = ... | 'λ' x '.' e @right 0 @bind f, x in e @tex "\to \\beta";"#);
    assert!(read.is_extension && read.superset.is_some());
    let [first, second, third] = &read.productions[0].annotations[..] else { panic!("{read:?}") };
    assert!(matches!(first.kind, AnnotationKind::Precedence(Associativity::Right, 0)));
    assert!(
        matches!(&second.kind, AnnotationKind::Bind { binders, scopes } if (binders.len(), scopes.len()) == (2, 1))
    );
    assert!(matches!(&third.kind, AnnotationKind::Tex(tex) if &*tex.text == r"\to \beta"));
}

#[test]
fn notes_go_to_what_they_describe() {
    let codes = |notes: &Notes| list(&notes.allow, " ", |code| code.name.to_string());
    let read = statements(
        "/// One\n///  two\n@allow not-total, unused\nlet x = 1; /// three\n//// not a doc\n\
         system S : A ==> B = @allow missing-case\n/// Rule\n--- [A] @allow overlap\na ==> b;\n@allow unused [[ B ]]: a ==> b;\nend",
    );
    assert_eq!(read[0].notes.doc.as_deref(), Some("One\n two\nthree"));
    assert_eq!(codes(&read[0].notes), "not-total unused");
    assert_eq!(
        (read[1].notes.doc.as_deref(), codes(&read[1].notes).as_str()),
        (None, "missing-case")
    );
    let StatementKind::System(system) = &read[1].kind else { panic!() };
    assert_eq!(system.rules[0].notes.doc.as_deref(), Some("Rule"));
    assert_eq!(list(&system.rules, "; ", |rule| codes(&rule.notes)), "overlap; unused");

    let read =
        grammar("syntax E = n /// number\n  /// sum\n  | e '+' e @left 1\n  | x; /// variable");
    assert_eq!(
        list(&read.productions, "; ", |it| it.doc.as_deref().unwrap_or("").into()),
        "number; sum; variable"
    );
}

#[test]
fn monads_evaluators_and_components() {
    let read = statements(
        "monad StateT[s, a] over N = s -> N[a * s] with unit(a) = \\s . inner(unit((a, s))); get : StateT[s, s] = g; end\n\
         monad SE = StateT[Int] over Exc;\n\
         evaluator safe extends eval = r |- {Div t u} ==> do a <- eval(t); unit(a) end; end\n\
         system E = safe with SE;\nbehaviour Done : Symbol; behavior Thrown;\n\
         component Seq needs Done, Print =\n  metavar p : Term;\n  syntax Term = ... | p ';' q;\n  [[ SEQ ]]: {p ; q} ==> step(p);\nend\n\
         language EP = Throw + Seq with List;\npartial fun f[a](x : a, y) = x",
    );
    assert_eq!(read.len(), 9);
    assert!(
        matches!(&read[0].kind, StatementKind::Monad(it) if it.inner.is_some() && it.operations.len() == 2)
    );
    assert!(
        matches!(&read[1].kind, StatementKind::MonadAlias { stack, .. } if stack.layers.len() == 2)
    );
    assert!(
        matches!(&read[2].kind, StatementKind::Evaluator(it) if it.clauses[0].antecedent.len() == 1)
    );
    assert!(matches!(&read[3].kind, StatementKind::DerivedSystem { .. }));
    assert!(
        matches!(&read[6].kind, StatementKind::Component(it) if (it.needs.len(), it.members.len()) == (2, 3))
    );
    assert!(
        matches!(&read[8].kind, StatementKind::Fun(it) if it.is_partial && it.parameters.len() == 2)
    );
}

#[test]
fn queries_find_their_clause_words() {
    assert!(matches!(query("evaluate let x = from in x in c with A[Int] over B from over from 0"),
        Query::Evaluate(it) if it.target.start.len() == 2 && expr(&it.target.start[0]) == "over"));
    assert!(
        matches!(query("evaluate do tick() end with State from 0"), Query::Run { start, .. } if start.len() == 1)
    );
    assert!(matches!(
        query("derive s |- replay 1 in A replay 12"),
        Query::Derive { replay: Some(12), .. }
    ));
    assert!(matches!(query("expect blocked (c, s) in A"), Query::ExpectBlocked(_)));
    assert!(matches!(query("expect blocked(c) ==> 1 in A"), Query::Expect(..)));
    assert!(matches!(
        query("expect proved [] |- e ==> 1 in A"),
        Query::ExpectProved(Goal { result: Some(_), .. })
    ));
    assert!(matches!(query("focus 3.1.2"), Query::Focus(Focus::Path(path)) if path == [3, 1, 2]));
    assert!(matches!(query("back"), Query::Back(1)));
    assert!(matches!(
        query("equivalent traces d |- p, q in S"),
        Query::Equivalent { by_traces: true, .. }
    ));
    assert!(
        matches!(query("compare t in a with Id, b with State from 0, c"), Query::Compare { targets, .. } if targets.len() == 3)
    );
    assert!(matches!(query("problem in A seed size(seed) size 5"), Query::Problem { size: 5, .. }));
    assert!(matches!(query("check laws StateT[Int] over Exc"), Query::Check(Check::Laws(_))));
    assert!(matches!(query("check laws agrees e with Id"), Query::Check(Check::Agrees(..))));
    assert!(
        matches!(query("apply IF-TRUE 2"), Query::Apply(label) if label.name.as_str() == "IF-TRUE 2")
    );
}

#[test]
fn show_takes_a_name_or_a_query() {
    let shown = |text| match query(text) {
        Query::Show { what, .. } => what,
        other => panic!("{other:?}"),
    };
    assert!(matches!(shown("show;"), Shown::Latest));
    assert!(
        matches!(shown("latex trace [APP-1]"), Shown::Definition { label: Some(it), .. } if it.name.as_str() == "APP-1")
    );
    assert!(matches!(
        shown("show e with StateT[Int] over Exc"),
        Shown::Definition { label: None, .. }
    ));
    assert!(matches!(shown("show StateT[Int] over Exc"), Shown::Monad(_)));
    assert!(matches!(shown("show trace [1] in step"), Shown::Result(_)));
}

#[test]
fn claims_have_premises_and_alternatives() {
    let text = "check type-safety: forall a, b : T, c . [] |- a =T=> t, or(a) implies a is v or a =s=> d, d == or";
    let Query::Check(Check::Forall(claim)) = query(text) else { panic!() };
    assert_eq!(claim.name.map(|name| name.name.as_str()), Some("type-safety"));
    assert_eq!(list(&claim.variables, " ", |(_, t)| t.as_ref().map_or("-".into(), ty)), "T T -");
    assert_eq!(list(&claim.premises, "; ", premise), "[] |- a <T> t; if (or a)");
    assert_eq!(
        list(&claim.alternatives, " / ", |all| list(all, "; ", premise)),
        "if (a is v) / a <s> d; if (d Equal or)"
    );
}

fn proof(written: &Proof) -> String {
    let Proof::Node(node) = written else { return "?".into() };
    let rule = node.rule.map_or("?", |label| label.name.as_str());
    format!(
        "{} by {rule} ({})",
        sketch::judgement(&node.judgement),
        list(&node.children, "; ", proof)
    )
}

#[test]
fn exercises() {
    let read = statements(
        "prove s |- {a b} ==> 8 in A by IF-TRUE {\n  a =B=> ? by [X 1] { ?; }\n  b ==> 1 by ? { c ==> 2 };\n  ?\n}\ngoal s |- e in A; hint; undo; qed",
    );
    let StatementKind::Query(Query::Prove(root)) = &read[0].kind else { panic!() };
    assert_eq!(
        proof(root),
        "s |- {a b} <big> 8 by IF-TRUE (a <B> ? by X 1 (?); b <big> 1 by ? (c <big> 2 by ? ()); ?)"
    );
    assert_eq!(read.len(), 5);

    let Query::Reduce { steps, .. } =
        query("reduce c --> d by APP-1 --a--> e\n --> ? by B in step")
    else {
        panic!()
    };
    assert_eq!(
        list(&steps, " ", |step| step.rule.map_or("-", |label| label.name.as_str()).into()),
        "APP-1 - B"
    );
}
