//! The reference is the evaluator as it is written, with its monad's operations as functions.

use std::collections::BTreeSet;

use derivant_core::{Definition, Goal, Id, MonadKind, Outcome, Program};
use derivant_unfold::{Stack, Unfolding};

use crate::support::{Generator, checked, machine, text};

const TERMS: usize = 300;

const EFFECTS: &str = r#"
syntax Term = Int | Term '/' Term | 'if' Term Term Term | 'throw' | 'try' Term Term | 'tick'
            | 'set' Term | 'say' Term | Term 'or' Term | 'none' | 'it' | 'with' Term Term | 'max' Term Term;
metavar n : Int;  metavar t, u, c : Term;

fun larger(m : M[Int], other : M[Int]) : M[Int] =
  do a <- m; b <- other; if a < b & b != 3 then unit(b) else unit(a) end;

evaluator plain : Term ==> Int =
  {n}        ==> unit(n);
  {t / 1}    ==> plain(t);
  {t / u}    ==> do a <- plain(t); b <- plain(u); if b == 0 then unit(-1) else unit(a * 7 / b) end;
  {if c t u} ==> do a <- plain(c); match a with 0 -> plain(u) | 1 -> unit(9) | _ -> plain(t) end end;
  {max t u}  ==> larger(plain(u), plain(t));
  _          ==> unit(0);
end

evaluator throwing extends plain =
  {throw}   ==> raise("thrown");
  {t / u}   ==> do a <- plain(t); b <- plain(u); if b == 0 then raise("zero") else unit(a / b) end;
  {try t u} ==> catch(plain(t), \e . if e == "zero" then unit(100) else plain(u));
end

evaluator stateful extends throwing =
  {tick}  ==> do tick(); get() end;
  {set t} ==> do a <- plain(t); old <- get(); put(a + old); unit(old) end;
end

evaluator everything extends stateful =
  {say t}    ==> do out("<"); a <- plain(t); out(text(a) ++ ">"); unit(a) end;
  {t or u}   ==> amb(plain(t), plain(u));
  {none}     ==> fail();
  {it}       ==> ask();
  {with t u} ==> do a <- plain(t); local(\r . r + a, plain(u)) end;
end

evaluator cutting extends plain =
  {t or u}  ==> amb(plain(t), plain(u));
  {none}    ==> fail();
  {try t u} ==> otherwise(plain(t), plain(u));
  {say t}   ==> once(plain(t));
  {set t}   ==> do a <- plain(t); choose(range(0, a % 3)) end;
end

evaluator failing extends plain =
  {t or u}  ==> amb(plain(t), amb(plain(u), plain(t)));
  {t / u}   ==> do a <- plain(t); b <- plain(u); unit(a / b) end;
  {say t}   ==> do a <- plain(t); Some(b) <- choose([Some(a), None, Some(0)]); unit(b) end;
  {try t u} ==> do 0 <- plain(t); plain(u) end;
  {throw}   ==> -|M[Int]|;
end

evaluator failingCut extends failing =
  {set t} ==> once(plain(t));
end

evaluator jumping extends plain =
  {try t u} ==> callcc(\k . do a <- plain(t); if a == 0 then k(50) else plain(u) end);
end

evaluator branching extends plain =
  {t or u} ==> fork(plain(t), plain(u));
end

monad Cut[a] = List[a] with
  unit(a) = [a];
  bind(m, k) = foldr(\(a, later) . later ++ k(a), [], m);
  fail() = [];
  amb(m, n) = m ++ n;
  choose(xs : List[a]) : Cut[a] = xs;
  once(m) = take(1, m);
  otherwise(m, n) = if m == [] then n else m;
end

// This `bind` stops at the first result that leads nowhere, so it is not elementwise.
monad Stopping[a] = List[a] with
  unit(a) = [a];
  bind(m, k) = match m with [] -> [] | a :: rest -> match k(a) with [] -> [] | bs -> bs ++ bind(rest, k) end end;
  fail() = [];
  amb(m, n) = m ++ n;
  choose(xs : List[a]) : Stopping[a] = xs;
  once(m) = drop(1, m);
  otherwise(m, n) = filter(\_ . n != [], m);
end

domain Branches[a] = { Leaf : a + Fork : Branches[a] * Branches[a] };
monad Tree[a] = Branches[a] with
  unit(a) = Leaf(a);
  bind(m, k) = match m with Leaf(a) -> k(a) | Fork(l, r) -> Fork(bind(l, k), bind(r, k)) end;
  fork(l, r) = Fork(l, r);
end
"#;

const LAMBDA: &str = r#"
syntax Term = Symbol | Int | Term '+' Term | 'λ' Symbol '.' Term | Term Term | 'amb' Term Term | 'let' Symbol Term Term;
metavar x : Symbol;  metavar n : Int;  metavar t, u : Term;

domain V = { Wrong + Num : Int + Fun : V -> M[V] };
evaluator value : (Symbol -> V) |- Term ==> V =
  env |- {x}         ==> unit(if x ∈ dom(env) then env(x) else Num(5));
  {n}                ==> unit(Num(n));
  env |- {t + u}     ==> do a <- value(env, t); b <- value(env, u); tick();
                            match (a, b) with (Num(i), Num(j)) -> unit(Num(i + j)) | _ -> unit(Wrong) end
                         end;
  env |- {λ x . t}   ==> unit(Fun(\a . do tick(); value(env[x -> a], t) end));
  env |- {t u}       ==> do f <- value(env, t); a <- value(env, u); match f with Fun(k) -> k(a) | _ -> unit(a) end end;
  env |- {amb t u}   ==> amb(value(env, t), value(env, u));
  env |- {let x t u} ==> value(env, {{λ x . u} t});
end

domain N = { Number : Int + Lazy : M[N] -> M[N] };
evaluator name : (Symbol -> M[N]) |- Term ==> N =
  env |- {x}         ==> if x ∈ dom(env) then env(x) else unit(Number(5));
  {n}                ==> unit(Number(n));
  env |- {t + u}     ==> do a <- name(env, t); b <- name(env, u);
                            match (a, b) with (Number(i), Number(j)) -> unit(Number(i + j)) | _ -> fail() end
                         end;
  env |- {λ x . t}   ==> unit(Lazy(\m . name(env[x -> m], t)));
  env |- {t u}       ==> do f <- name(env, t); match f with Lazy(k) -> k(name(env, u)) | _ -> name(env, u) end end;
  env |- {amb t u}   ==> amb(name(env, t), name(env, u));
  env |- {let x t u} ==> name(env, {{λ x . u} t});
end

// Functions cannot be compared, so only what a program gives as a number is.
evaluator byValue : Term ==> Int = t ==> do v <- value([], t); match v with Num(i) -> unit(i) | _ -> unit(-1) end end; end
evaluator byName : Term ==> Int = t ==> do v <- name([], t); match v with Number(i) -> unit(i) | _ -> unit(-1) end end; end
"#;

/// The program with `system E = target;`, and a system that runs the target as it is written.
/// With a list, also the system that lists the results of the choices that do not fail.
fn with_reference(definitions: &str, target: &str) -> (Program, Id, Option<Id>) {
    let program = checked(&format!("{definitions} system E = {target};"));
    let origin = program.iter().find_map(|(_, definition)| match definition {
        Definition::Monad(monad) => match &monad.kind {
            MonadKind::Applied { layers, evaluator } => {
                Some((Stack::new(layers.clone()), *evaluator))
            }
            _ => None,
        },
        _ => None,
    });
    let (stack, evaluator) = origin.expect("a derived system");
    let unfolding =
        Unfolding::new(&program, &stack, Id::user("Reference"), Some(evaluator)).as_written();
    let (reference, is_list) = (unfolding.whole(evaluator), unfolding.shape().is_list());
    let listing = Unfolding::new(&program, &stack, Id::user("Listing"), Some(evaluator));
    let survivors = is_list.then(|| listing.survivors(evaluator));
    let mut extended = program.clone();
    for unfolding in [unfolding, listing] {
        for (key, definition) in unfolding.finish().expect("no limit is set").definitions {
            extended.insert(key, definition);
        }
    }
    (extended, reference, survivors)
}

fn agree(definitions: &str, target: &str) {
    let (program, reference, survivors) = with_reference(definitions, target);
    let rules = program.system(Id::user("E")).expect("the derived system");
    let (mut generator, mut machine) = (Generator::new(&program), machine(&program));
    machine.track_rules();
    let mut compared = 0;
    for size in (0..5).cycle().take(TERMS) {
        let goal = generator.goal(rules, size);
        let Outcome::Complete(outcome) =
            machine.outcome(&Goal { system: reference, ..goal.clone() }, &|_| true)
        else {
            continue;
        };
        let expected: BTreeSet<String> =
            match outcome.value.as_list().filter(|_| survivors.is_some()) {
                Some(elements) => elements.map(|element| text(&program, element)).collect(),
                None => [text(&program, &outcome.value)].into(),
            };
        let found = machine.results(&goal);
        if found.halt.is_none() {
            let found: BTreeSet<String> =
                found.items.iter().map(|it| text(&program, &it.value)).collect();
            assert_eq!(found, expected, "{target}: {}", text(&program, goal.configuration()));
            compared += 1;
        }
    }
    assert!(compared > TERMS * 9 / 10, "{target}: only {compared} terms had a result");
    let fired = (0..rules.rules.len()).filter(|rule| machine.has_fired(rules.id, *rule)).count();
    assert!(
        fired * 2 > rules.rules.len(),
        "{target}: {fired} of {} rules fired",
        rules.rules.len()
    );
}

/// Gives the number of terms on which some choices fail and others do not.
fn survivors_agree(target: &str) -> usize {
    let (program, reference, survivors) = with_reference(EFFECTS, target);
    let rules = program.system(Id::user("E")).expect("the derived system");
    let (mut generator, mut machine) = (Generator::new(&program), machine(&program));
    let mut saved = 0;
    for size in (0..5).cycle().take(TERMS) {
        let goal = generator.goal(rules, size);
        let term = format!("{target}: {}", text(&program, goal.configuration()));
        let [whole, listed] = [reference, survivors.expect("a list")]
            .map(|system| machine.outcome(&Goal { system, ..goal.clone() }, &|_| true));
        let Outcome::Complete(listed) = listed else { panic!("{term} gives {listed:?}") };
        let elements = listed.value.as_list().expect("a list");
        let elements: BTreeSet<_> = elements.map(|it| text(&program, it)).collect();
        let found = machine.results(&goal).items;
        assert_eq!(elements, found.iter().map(|it| text(&program, &it.value)).collect(), "{term}");
        match whole {
            Outcome::Complete(whole) => assert_eq!(listed.value, whole.value, "{term}"),
            _ => saved += usize::from(!elements.is_empty()),
        }
    }
    saved
}

#[test]
fn where_some_choices_fail() {
    for monad in ["List", "StateT over List", "ReaderT over ExcT over OutputT over List"] {
        assert!(survivors_agree(&format!("failing with {monad}")) > 10, "{monad}");
    }
    survivors_agree("failingCut with Cut");
    survivors_agree("failingCut with Stopping");
}

#[test]
fn in_single_monads() {
    for monad in ["Id", "Exc", "State", "Output", "Reader", "List"] {
        agree(EFFECTS, &format!("plain with {monad}"));
    }
    agree(EFFECTS, "throwing with Exc");
}

#[test]
fn in_stacks() {
    agree(EFFECTS, "stateful with StateT over Exc");
    agree(EFFECTS, "stateful with ExcT over State");
    agree(EFFECTS, "everything with ReaderT over StateT over ExcT over OutputT over List");
    agree(EFFECTS, "everything with OutputT over ExcT over StateT over ReaderT over List");
    agree(EFFECTS, "everything with ExcT over ReaderT over OutputT over StateT over List");
}

#[test]
fn where_list_operations_do_not_treat_each_element_alike() {
    agree(EFFECTS, "cutting with Cut");
    agree(EFFECTS, "cutting with Stopping");
}

#[test]
fn where_there_are_no_first_order_rules() {
    agree(EFFECTS, "branching with Tree");
    let answering = "evaluator run : Term ==> Int = t ==> finish(jumping(t)); end
        monad Prompt[a] = (a -> Int) -> Int with
          unit(a) = \\k . k(a);
          bind(m, f) = \\k . m(\\a . f(a)(k));
          callcc(f : (a -> Prompt[b]) -> Prompt[a]) : Prompt[a] = \\k . f(\\a . \\_ . k(a))(k);
          finish(m : Prompt[Int]) : Prompt[Int] = \\_ . m(\\a . a);
        end";
    agree(&format!("{EFFECTS} {answering}"), "run with Prompt");
}

#[test]
fn where_values_hold_computations() {
    agree(LAMBDA, "byValue with StateT over List");
    agree(LAMBDA, "byName with List");
    agree(LAMBDA, "byName with StateT over List");
}
