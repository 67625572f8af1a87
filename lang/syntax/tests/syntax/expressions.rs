use crate::sketch::read_expr;

/// Each line is `source  ==>  its tree`.
#[track_caller]
fn assert_reads(table: &str) {
    for (source, tree) in table.lines().filter_map(|line| line.split_once("  ==>  ")) {
        assert_eq!(read_expr(source.trim()), tree.trim(), "for {source}");
    }
}

#[test]
fn operators_have_the_usual_precedence() {
    assert_reads(
        r"
        1 + 2 * 3 - 4  ==>  ((1 Add (2 Multiply 3)) Subtract 4)
        a | b & c == d  ==>  (a Or (b And (c Equal d)))
        x :: y :: xs ++ ys  ==>  (x Cons (y Cons (xs Append ys)))
        -7 / 2 % -x  ==>  (((Negate 7) Divide 2) Remainder (Negate x))
        a --b  ==>  (a Subtract (Negate b))
        f -1  ==>  (f Subtract 1)
        x<-1  ==>  (x Less (Negate 1))
        !e is nil & b  ==>  ((Not (e is nil)) And b)
        f x >> cons  ==>  ((f x) >> cons)
        (<) (>) f(p) ++ s  ==>  ((First (Second (f p))) Append s)
        x ∈ s ∪ t ∩ ∅  ==>  (x Member (s Union (t Intersection ∅)))
        1 + if b then 2 else 3 * 4  ==>  (1 Add (if b then 2 else (3 Multiply 4)))
        1_000 ≤ 2 × 3 ∧ ¬b  ==>  ((1000 LessOrEqual (2 Multiply 3)) And (Not b))
        ",
    );
}

#[test]
fn touching_parentheses_bind_tighter_than_juxtaposition() {
    assert_reads(
        r"
        f x y  ==>  ((f x) y)
        f g(x) (y)  ==>  ((f (g x)) y)
        k(a)(y, z)()  ==>  (((k a) <y, z>) ())
        f(x)[k -> v][j ↦ w, i -> u](z)  ==>  ((f x)[k -> v][j -> w, i -> u] z)
        f s [x -> v] [1, 2] []  ==>  (((f s[x -> v]) [1, 2]) [])
        e[x := v]  ==>  e[x := v]
        [[1], [2]]  ==>  [[1], [2]]
        ([[1]] : List[List[Int]])  ==>  ([[1]] : List[List[Int]])
        [1 -> -|Int|]  ==>  map[1 -> -|Int|]
        ",
    );
}

#[test]
fn binding_forms_reach_to_the_right() {
    assert_reads(
        r"
        \x : A * B * C -> D -> E . x y  ==>  (\x : ((A * (B * C)) -> (D -> E)) . (x y))
        λx. λ(a, _). x  ==>  (\x . (\<a, _> . x))
        \(x : Int) y . x  ==>  (\x : Int . (\y . x))
        let (h, t) : P = l >> cons in h  ==>  (let <h, t> : P = (l >> cons) in h)
        letrec f : A -> B = \x . f x in f  ==>  (letrec f = (\x . (f x)) in f)
        match l with [] -> a | b | x :: _ -> c | -1 -> -|Int| | ⟨p, q⟩ -> d end  ==>  (match l: [] -> (a Or b); (x Cons _) -> c; (Negate 1) -> -|Int|; <p, q> -> d)
        match a with | A -> match b with B -> 1 end | C -> a | \x : A -> B . x end  ==>  (match a: A -> (match b: B -> 1); C -> (a Or (\x : (A -> B) . x)))
        do (a, b) <- m; tick(); let c = a; if a<-1 then m else n; end  ==>  (do <a, b> <- m; (tick ()); let c = a; (if (a Less (Negate 1)) then m else n))
        ",
    );
}

#[test]
fn tags_take_payloads() {
    assert_reads(
        r"
        cons{|1, cons{|-2, nil{}|}|}  ==>  cons{<1, cons{<(Negate 2), nil{}>}>}
        some {|-|Int||}  ==>  some{-|Int|}
        e is {_ '+' _}  ==>  (e is {_ '+' _})
        ",
    );
}

#[test]
fn keywords_are_names_elsewhere() {
    assert_reads(
        r"
        next graph from final step goal by or set fold  ==>  (((((((((next graph) from) final) step) goal) by) or) set) fold)
        match match(p, v) with with{|a|} -> do(a) | do{} -> with end  ==>  (match (match <p, v>): with{a} -> (do a); do{} -> with)
        match(a, b) with _ -> e is match end  ==>  (match <a, b>: _ -> (e is match))
        ",
    );
}

#[test]
fn braces_keep_raw_items() {
    assert_reads(
        r"
        {S1; S2}  ==>  {S1~; S2}
        {x := a}  ==>  {x :~= a}
        {{λx. e'} v}  ==>  {{λ~x~. e'} v}
        {if !b then p || q else a | b}  ==>  {if !~b then p |~| q else a | b}
        {ref[e] --> # @left}  ==>  {ref~[~e~] -~-~> # @~left}
        {|x|}  ==>  {|~x~|}
        {[a, b)}  ==>  {[~a~, b~)}
        {e1'+'e2 'then ' ''' '\' '}'}  ==>  {e1~'+'~e2 'then' ''' '\' '}'}
        {(n + 1) f(a, b) print(e; e)}  ==>  {(n + 1 = (n Add 1)) f~(a~, b = <a, b>) print~(e~; e = none)}
        {skip{} ';' cons{|1, t|} `x` 3}  ==>  {skip{} ';' cons{<1, t>} `x` 3}
        ",
    );
}

#[test]
fn backticks_keep_their_text_and_read_splices() {
    assert_reads(
        r#"
        `while b do $body'; $(f(`$x)`, ")"))`  ==>  `while b do $body'; $(f(`$x)`, ")"))`<$body' = body'><$(f(`$x)`, ")")) = (f <`$x)`<$x = x>, ")">)>
        `print "$x" $ $1 f$y`  ==>  `print "$x" $ $1 f$y`<$y = y>
        "#,
    );
}

#[test]
fn strings_have_escapes() {
    assert_reads(r#""a\n\"\\\u{3bb}\input{x}"  ==>  "a\n\"\\λ\\input{x}""#);
}
