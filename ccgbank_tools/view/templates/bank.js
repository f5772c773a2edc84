// The sentences, as `view/viewer.py` encoded them.

const ROOT = -1, UNKNOWN = -2;

const byId = (id) => document.getElementById(id);
const dataIn = (id) => JSON.parse(byId(id).textContent);
const number = (count) => count.toLocaleString("en");
const sum = (values) => values.reduce((total, value) => total + value, 0);
const most = (values) => values.reduce((best, value) => Math.max(best, value), 0);
const range = (start, stop) => Array.from({ length: stop - start }, (_, step) => start + step);

/** The function, remembering its result for each argument. */
function cached(compute) {
  const known = new Map();
  return (key) => known.get(key) ?? known.set(key, compute(key)).get(key);
}

const typesetting = dataIn("typesetting");
/** Each character's width in half ems, its script if that needs a font, and its direction. */
const characters = new Map(typesetting.characters.flatMap(([text, width, script, direction]) =>
  [...text].map((character) => [character, { width, script, direction }])));
const traitsOf = (character) => characters.get(character) ?? characters.get("x");

function isRightToLeft(text) {
  const votes = { R: 1, AL: 1, L: -1 };
  return sum([...text].map((character) => votes[traitsOf(character).direction] ?? 0)) > 0;
}

/** A word runs as its own letters do, and punctuation as its sentence does. */
const runsRightToLeft = (word, inSentence) => /\p{L}/u.test(word) ? isRightToLeft(word) : inSentence;

/** A kind of step. `from` is the input of a unary rule. */
const kindOf = cached((key) => {
  const [category, rule = "", from] = JSON.parse(key);
  return { category, rule, from, children: !rule ? 0 : from ? 1 : 2 };
});

/** One analysis of a sentence: a derivation's `steps` and `arrows`, a graph's `arcs`, or both. */
function decode(row, names, kinds) {
  const arcs = (numbers = []) => range(0, numbers.length / 3).map((place) => {
    const [source, target, label] = numbers.slice(3 * place, 3 * place + 3);
    return { source, target, label: names[label < 0 ? ~label : label], longRange: label < 0 };
  });
  const notes = (row.notes ?? []).map((each) => each.map((name) => names[name]));
  return {
    words: row.words ?? [], glued: row.glued ?? [], multiwords: row.multiwords ?? [],
    steps: (row.steps ?? []).map((kind) => kinds[kind]),
    get arrows() { return arcs(row.arrows); },
    hasGraph: "notes" in row,
    arcs: arcs(row.arcs),
    notes: notes.filter((each) => each.length),
    tags: notes[0] ?? [], categories: notes[1] ?? [],
  };
}

/** A sentence's `key` is its id, with a number if an earlier sentence has that id too. */
function readSentences() {
  const seen = new Map();
  return dataIn("sentences").flatMap(({ rows, names, kinds }) => {
    kinds = kinds.map((kind) => kindOf(JSON.stringify(kind)));
    return rows.map((row) => {
      const copy = seen.set(row.id, (seen.get(row.id) ?? 0) + 1).get(row.id);
      return {
        id: row.id, key: copy > 1 ? `${row.id}~${copy}` : row.id, file: names[row.file],
        analyses: [row, ...(row.others ?? [])].map((each) => decode(each, names, kinds)),
        mistakes: row.mistakes,
      };
    });
  });
}

/** A derivation's steps, each with the first and the last word that it covers. */
function spanned(steps) {
  const firsts = [];
  let last = -1;
  return steps.map((kind) => {
    if (kind.children === 0) firsts.push(++last);
    if (kind.children === 2) firsts.pop();
    return { kind, first: firsts.at(-1), last };
  });
}

/** The tokens of a sentence's text, each with its first and last word. */
function tokensOf({ words, multiwords }) {
  const tokens = [];
  for (let first = 0; first < words.length; first = tokens.at(-1).last + 1) {
    const [, last = first, text = words[first]] = multiwords.find(([at]) => at === first) ?? [];
    tokens.push({ text, first, last });
  }
  return tokens;
}
