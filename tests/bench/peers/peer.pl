% The workloads as Prolog clauses: swipl -O peer.pl loop|fib|race|reduce|monadic N
:- initialization(main, main).

lookup([K-W|R], X, V) :- ( K == X -> V = W ; lookup(R, X, V) ).
update([], X, V, [X-V]).
update([K-W|R], X, V, Out) :- ( K == X -> Out = [X-V|R] ; Out = [K-W|R1], update(R, X, V, R1) ).

a(num(N), _, N).
a(var(X), S, V) :- lookup(S, X, V).
a(add(A, B), S, V) :- a(A, S, M), a(B, S, N), V is M + N.
a(mul(A, B), S, V) :- a(A, S, M), a(B, S, N), V is M * N.
a(mod(A, B), S, V) :- a(A, S, M), a(B, S, N), V is M mod N.
b(lt(A, B), S, V) :- a(A, S, M), a(B, S, N), ( M < N -> V = true ; V = false ).
s(assign(X, A), S, S1) :- a(A, S, V), update(S, X, V, S1).
s(seq(P, Q), S, S2) :- s(P, S, S1), s(Q, S1, S2).
s(while(B, P), S, S2) :- b(B, S, T), ( T == true -> s(P, S, S1), s(while(B, P), S1, S2) ; S2 = S ).

e(num(N), _, int(N)).
e(var(X), R, V) :- lookup(R, X, V).
e(add(A, B), R, int(V)) :- e(A, R, int(M)), e(B, R, int(N)), V is M + N.
e(sub(A, B), R, int(V)) :- e(A, R, int(M)), e(B, R, int(N)), V is M - N.
e(lt(A, B), R, bool(V)) :- e(A, R, int(M)), e(B, R, int(N)), ( M < N -> V = true ; V = false ).
e(if(C, A, B), R, V) :- e(C, R, bool(T)), ( T == true -> e(A, R, V) ; e(B, R, V) ).
e(rec(F, X, E), R, closure(R, F, X, E)).
e(app(A, B), R, V) :- e(A, R, C), C = closure(R1, F, X, E), e(B, R, W), e(E, [X-W, F-C|R1], V).

step(idle(K), C, holding(K, C), C) :- K > 0.
step(holding(K, V), _, idle(K1), C1) :- K1 is K - 1, C1 is V + 1.
step(par(P, Q), C, par(P1, Q), C1) :- step(P, C, P1, C1).
step(par(P, Q), C, par(P, Q1), C1) :- step(Q, C, Q1, C1).
explore([], _, N, N).
explore([P-C|Rest], Seen, N0, N) :-
    findall(P1-C1, (step(P, C, P1, C1), trie_insert(Seen, P1-C1)), Todo, Rest),
    N1 is N0 + 1, explore(Todo, Seen, N1, N).

% Only closed values are substituted here, so this need not guard against capture.
subst(num(N), _, _, num(N)).
subst(var(Y), X, V, R) :- ( X == Y -> R = V ; R = var(Y) ).
subst(add(A, B), X, V, add(A1, B1)) :- subst(A, X, V, A1), subst(B, X, V, B1).
subst(app(A, B), X, V, app(A1, B1)) :- subst(A, X, V, A1), subst(B, X, V, B1).
subst(lam(Y, B), X, V, lam(Y, B1)) :- ( X == Y -> B1 = B ; subst(B, X, V, B1) ).
subst(if(A, B, C, D), X, V, if(A1, B1, C1, D1)) :-
    subst(A, X, V, A1), subst(B, X, V, B1), subst(C, X, V, C1), subst(D, X, V, D1).
value(num(_)).
value(lam(_, _)).
red(app(A, B), R) :-
    (   \+ value(A) -> red(A, A1), R = app(A1, B)
    ;   \+ value(B) -> red(B, B1), R = app(A, B1)
    ;   A = lam(X, E), subst(E, X, B, R) ).
red(add(A, B), R) :-
    (   \+ value(A) -> red(A, A1), R = add(A1, B)
    ;   \+ value(B) -> red(B, B1), R = add(A, B1)
    ;   A = num(M), B = num(N), K is M + N, R = num(K) ).
red(if(num(M), num(N), A, B), R) :- ( M < N -> R = A ; R = B ).
reduce(E, N) :- ( E = num(N) -> true ; red(E, E1), reduce(E1, N) ).

% State over exceptions, unfolded by hand: a result is ok(Value, Count) or raise(Message).
m(num(N), _, S, ok(num(N), S)).
m(var(X), R, S, ok(V, S)) :- lookup(R, X, V).
m(lam(X, E), R, S, ok(fun(R, X, E), S)).
m(add(A, B), R, S, Out) :-
    int(A, R, S, X),
    (   X = ok(I, S1) -> int(B, R, S1, Y), ( Y = ok(J, S2) -> K is I + J, Out = ok(num(K), S2) ; Out = Y )
    ;   Out = X ).
m(if(C, N, A, B), R, S, Out) :-
    int(C, R, S, X),
    ( X = ok(I, S1) -> ( I < N -> m(A, R, S1, Out) ; m(B, R, S1, Out) ) ; Out = X ).
m(app(A, B), R, S, Out) :-
    m(A, R, S, X),
    (   X = ok(F, S1) -> m(B, R, S1, Y), ( Y = ok(V, S2) -> S3 is S2 + 1, apply(F, V, S3, Out) ; Out = Y )
    ;   Out = X ).
int(E, R, S, Out) :-
    m(E, R, S, X),
    ( X = ok(num(I), S1) -> Out = ok(I, S1) ; X = ok(_, _) -> Out = raise("not a number") ; Out = X ).
apply(F, V, S, Out) :- ( F = fun(R, X, E) -> m(E, [X-V|R], S, Out) ; Out = raise("not a function") ).

run(reduce, N, V) :-
    Half = lam(x, app(var(f), lam(y, app(app(var(x), var(x)), var(y))))),
    Body = if(var(k), num(2), var(k),
        add(app(var(self), add(var(k), num(-1))), app(var(self), add(var(k), num(-2))))),
    reduce(app(app(lam(f, app(Half, Half)), lam(self, lam(k, Body))), num(N)), V).
run(monadic, N, Count) :-
    Self = app(var(self), var(self)),
    Fib = lam(self, lam(k, if(var(k), 2, var(k),
        add(app(Self, add(var(k), num(-1))), app(Self, add(var(k), num(-2))))))),
    m(app(app(Fib, Fib), num(N)), [], 0, ok(_, Count)).
run(loop, N, T) :-
    s(while(lt(var(i), var(n)),
            seq(assign(t, add(var(t), mod(mul(var(i), var(i)), num(7)))),
                assign(i, add(var(i), num(1))))), [i-0, t-0, n-N], S),
    lookup(S, t, T).
run(fib, N, V) :-
    e(app(rec(f, n, if(lt(var(n), num(2)), var(n),
        add(app(var(f), sub(var(n), num(1))), app(var(f), sub(var(n), num(2)))))), num(N)), [], int(V)).
run(race, N, Count) :-
    T = idle(N), Start = par(par(T, T), par(T, T))-0,
    trie_new(Seen), trie_insert(Seen, Start), explore([Start], Seen, 0, Count).

main([Name, Size]) :- atom_number(Size, N), run(Name, N, Answer), writeln(Answer).
