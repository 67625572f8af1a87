//! Decides which words of a statement are keywords. Everywhere else they are names.

use std::ops::Range;

use derivant_base::deep;

use crate::token::{Token, TokenKind, Tokens};
use crate::words::STATEMENT_WORDS;

/// Makes the word at `index` a keyword if it is one of `words`.
pub fn promote(tokens: &mut Tokens, index: usize, words: &[&'static str]) -> bool {
    let found = words.iter().find(|&&word| word == tokens[index].word());
    if let Some(word) = found {
        tokens.list[index].kind = TokenKind::Keyword(word);
    }
    found.is_some()
}

/// Marks the keywords and labels of a statement whose first word is a keyword already.
pub fn mark_statement(tokens: &mut Tokens, range: Range<usize>) {
    let Range { start, end } = range;
    let rest = start + 1..end;
    match tokens[start].mark() {
        "partial" => drop(promote(tokens, start + 1, &["fun"])),
        "system" | "evaluator" | "component" | "monad" | "language" => {
            mark_after_operands(tokens, rest, &["extends", "needs", "over"]);
        }
        "domain" if let Some(open) = tokens.find(rest.clone(), |token| token.is("{")) => {
            mark_block(tokens, open)
        }
        "focus" => drop(promote(tokens, start + 1, &["root", "up", "blocked"])),
        "set" if rest.len() == 1 => drop(promote(tokens, start + 1, &["defaults"])),
        "apply" => mark_label(tokens, rest),
        "show" | "latex" => mark_shown(tokens, rest),
        "changes" => mark_targets(tokens, rest),
        "check" => mark_check(tokens, rest),
        "prove" => mark_proof(tokens, rest),
        "reduce" => {
            mark_rules(tokens, rest.clone());
            mark_subject(tokens, rest);
        }
        "expect" => mark_expect(tokens, rest),
        "problem" => {
            mark_last_number(tokens, &rest, "size");
            let seed = tokens.level(start + 3..end).find(|&at| tokens[at].word() == "seed");
            seed.map(|seed| promote(tokens, seed, &["seed"]));
            mark_subject(tokens, start + 1..seed.unwrap_or(end));
        }
        "let" | "letrec" | "fun" | "metavar" | "syntax" | "domain" => {}
        word => {
            if word == "equivalent" {
                promote(tokens, start + 1, &["traces"]);
            }
            if mark_subject(tokens, rest.clone()) && word == "derive" {
                mark_last_number(tokens, &rest, "replay");
            }
        }
    }
}

/// Marks those of `words` that follow an operand.
fn mark_after_operands(tokens: &mut Tokens, range: Range<usize>, words: &[&'static str]) {
    for index in tokens.level(range).collect::<Vec<_>>() {
        if tokens.before(index).ends_operand() {
            promote(tokens, index, words);
        }
    }
}

fn mark_last_number(tokens: &mut Tokens, range: &Range<usize>, word: &'static str) {
    if range.len() > 2 && tokens[range.end - 1].kind == TokenKind::Number {
        promote(tokens, range.end - 2, &[word]);
    }
}

/// Tells the parser that these braces hold tags or proofs, and no production.
fn mark_block(tokens: &mut Tokens, open: usize) {
    if tokens[open].is("{")
        && tokens[open].partner.is_some()
        && !tokens[tokens.skip(open)].marks_judgement()
    {
        tokens.list[open].kind = TokenKind::Sign("block{");
    }
}

/// Makes one label of these tokens, as in `apply IF-TRUE`.
fn mark_label(tokens: &mut Tokens, range: Range<usize>) {
    let is_hole = range.len() == 1 && tokens[range.start].is("?");
    if !range.is_empty() && !is_hole && tokens[range.start].kind != TokenKind::Invalid {
        tokens.list[range.start].kind = TokenKind::Label;
        tokens.list[range.start].partner = u32::try_from(range.end - 1).ok();
    }
}

/// The `in` that belongs to no `let`, or else the `with` that belongs to no `match`.
fn find_target(tokens: &Tokens, range: Range<usize>) -> Option<usize> {
    let mut open = Vec::new();
    tokens.level(range).find(|&index| {
        match tokens[index].mark() {
            "let" | "letrec" => open.push("let"),
            "do" | "match" => open.push("end"),
            "end" => open.truncate(open.iter().rposition(|&word| word == "end").unwrap_or(0)),
            "with" => return open.is_empty(),
            "in" => return open.pop().is_none(),
            _ => {}
        }
        false
    })
}

/// Marks the words after `in`, and says whether there is one.
fn mark_subject(tokens: &mut Tokens, range: Range<usize>) -> bool {
    let found = find_target(tokens, range.clone());
    if let Some(index) = found {
        mark_targets(tokens, index + 1..range.end);
    }
    found.is_some()
}

/// `name with A over B from e, …`
fn mark_targets(tokens: &mut Tokens, range: Range<usize>) {
    let mut is_in_expression = false;
    for index in tokens.level(range).collect::<Vec<_>>() {
        if matches!(tokens[index].mark(), "," | "agrees") {
            is_in_expression = false;
        } else if tokens.before(index).ends_operand() {
            is_in_expression |= promote(tokens, index, &["from"]);
            if !is_in_expression {
                promote(tokens, index, &["over"]);
            }
        }
    }
}

fn mark_expect(tokens: &mut Tokens, range: Range<usize>) {
    let first = range.start;
    if tokens[first + 1].word() == "rules"
        && tokens[first + 2].is("in")
        && promote(tokens, first, &["written"])
    {
        promote(tokens, first + 1, &["rules"]);
        return;
    }
    let next = &tokens[range.start + 1];
    let has_subject = next.starts_expression() || next.is("-") && !next.is_joined;
    let has_arrow = tokens.has(range.clone(), |token| token.marks_judgement() && !token.is("|-"));
    if mark_subject(tokens, range.clone()) && has_subject {
        let words: &[_] = if has_arrow { &["proved"] } else { &["blocked", "diverges", "proved"] };
        promote(tokens, range.start, words);
    }
}

fn mark_shown(tokens: &mut Tokens, range: Range<usize>) {
    let Some(last) = range.clone().last() else { return };
    let label = tokens[last].partner().filter(|_| tokens[last].is("]"));
    let label = label.filter(|&open| open == range.start + 1 || !tokens[open].is_joined);
    let is_name_alone = range.len() == 1 || label == Some(range.start + 1);
    let is_query = !is_name_alone
        && !tokens[range.start + 1].is("with")
        && !matches!(tokens[range.start].word(), "show" | "latex")
        && promote(tokens, range.start, STATEMENT_WORDS);
    if is_query {
        return mark_statement(tokens, range);
    }
    mark_targets(tokens, range.clone());
    if let Some(open) = label.filter(|&open| tokens.before(open).ends_operand()) {
        mark_label(tokens, open..range.end);
    }
}

fn mark_check(tokens: &mut Tokens, range: Range<usize>) {
    let Range { start, end } = range;
    let starts_claim = |&index: &usize| {
        tokens[index].word() == "forall"
            && (index == start
                && tokens[index + 1].word() != "agrees"
                && !tokens[index + 1].is(":")
                || tokens.before(index).is(":"))
    };
    let forall = tokens.level(start..end).find(starts_claim);
    if let Some(forall) = forall {
        mark_label(tokens, start..forall - 1);
        promote(tokens, forall, &["forall"]);
        return mark_after_operands(tokens, forall..end, &["implies", "or"]);
    }
    if range.len() == 2 || tokens[start + 1].word() != "agrees" && !tokens[start + 1].is("with") {
        promote(tokens, start, &["deterministic", "laws"]);
    }
    mark_after_operands(tokens, start..end - 1, &["agrees"]);
    mark_targets(tokens, range);
}

/// Marks each `by` and the label after it.
fn mark_rules(tokens: &mut Tokens, range: Range<usize>) {
    let ends_label = |token: &Token| {
        token.marks_judgement()
            || matches!(token.mark(), "{" | ";" | "," | "--" | "in")
            || token.starts_line
    };
    let mut index = range.start;
    while index < range.end {
        if tokens.before(index).ends_operand() && promote(tokens, index, &["by"]) {
            let first = index + 1;
            if first < range.end && !matches!(tokens[first].mark(), "{" | ";") {
                let rest = tokens.skip(first)..range.end;
                mark_label(tokens, first..tokens.find(rest, ends_label).unwrap_or(range.end));
            }
            mark_block(tokens, tokens.skip(first).min(range.end));
            mark_block(tokens, first);
        }
        index = tokens.skip(index);
    }
}

/// Marks the nodes of a proof, which `;` or their own braces separate.
fn mark_proof(tokens: &mut Tokens, range: Range<usize>) {
    mark_rules(tokens, range.clone());
    let mut node = range.start;
    for index in tokens.level(range.clone()).collect::<Vec<_>>() {
        if matches!(tokens[index].mark(), "by" | ";" | "block{") {
            mark_subject(tokens, node..index);
            node = tokens.skip(index);
        }
        if tokens[index].is("block{") {
            deep(|| mark_proof(tokens, index + 1..node - 1));
        }
    }
    mark_subject(tokens, node..range.end);
}
