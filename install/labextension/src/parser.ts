import type { StreamParser } from '@codemirror/language';
import { tags } from '@lezer/highlight';

// The Pygments lexer reads the same table.
import table from '../../python/derivant/tokens.json';

interface Rule {
  match: string;
  token: string;
  next?: string;
}

/** Tags that JupyterLab's light and dark themes both colour. */
const TAGS = {
  annotation: tags.meta,
  comment: tags.comment,
  doc: tags.docComment,
  keyword: tags.keyword,
  label: tags.definition(tags.function(tags.variableName)),
  name: tags.name,
  number: tags.number,
  operator: tags.operator,
  program: tags.special(tags.string),
  punctuation: tags.punctuation,
  ruleLine: tags.operator,
  space: tags.content,
  string: tags.string,
  terminal: tags.string
};

const STATES = Object.fromEntries(
  Object.entries<Rule[]>(table).map(([state, rules]) => [
    state,
    rules.map(rule => ({ ...rule, pattern: new RegExp(rule.match, 'y') }))
  ])
);

export const parser: StreamParser<{ name: string }> = {
  name: 'derivant',
  startState: () => ({ name: 'root' }),
  token: (stream, state) => {
    for (const { pattern, token, next } of STATES[state.name]) {
      // `stream.match` would hide the start of the line from look-behinds.
      pattern.lastIndex = stream.pos;
      if (pattern.test(stream.string)) {
        stream.pos = pattern.lastIndex;
        state.name = next ?? state.name;
        return `derivant-${token}`;
      }
    }
    stream.next();
    return null;
  },
  // The prefix keeps CodeMirror from reading these as its own token names.
  tokenTable: Object.fromEntries(
    Object.entries(TAGS).map(([token, tag]) => [`derivant-${token}`, tag])
  ),
  languageData: {
    commentTokens: { line: '//', block: { open: '/*', close: '*/' } },
    // A quote is more often a prime than the start of a terminal.
    closeBrackets: { brackets: ['(', '[', '{', '"', '`'] }
  }
};
