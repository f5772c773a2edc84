// Finding sentences. `view/queries.py` does the same for the command, and explains how.

const TOUCHING = "\x01", SPACED = "\x02", IN_WORD = `[^${TOUCHING}${SPACED}]`;
const MAY_TOUCH =
  /[\p{P}\p{S}\u0e00-\u109f\u1780-\u17ff\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef\u{20000}-\u{3ffff}]/u;
const RULES = new Map(Object.entries(dataIn("rules")));

/** A query that is malformed, as opposed to one that matches nothing. */
class QueryError extends Error {}

const quoted = (text) => text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
const fold = (text) => text.normalize("NFC").toLowerCase()
  .replace(/[‘’ʼ]/g, "'").replace(/[“”]/g, '"').replace(/ς/g, "σ").replace(/i\u0307/g, "i");

/** A pattern whose first group is a whole word, or a run of them. */
function wordPattern(word) {
  const text = fold(word.replace(/\s+/g, " "));
  const special = { " ": `[ ${TOUCHING}${SPACED}]`, "*": text === "*" ? "\\*" : `${IN_WORD}*` };
  const source = [...text.replace(/\*+/g, "*")].map((character, place, all) => {
    const mayEndAWord = place && !special[all[place - 1]] && !special[character];
    return (mayEndAWord ? `${TOUCHING}?` : "") + (special[character] ?? quoted(character));
  });
  return new RegExp(`(?<!${IN_WORD})(?=(${source.join("")})(?!${IN_WORD}))`, "gu");
}

/** The sentence as its words and, if that differs, as the tokens of its text. */
function spellings(analysis) {
  const ways = analysis.multiwords.length ? [[], analysis.multiwords] : [[]];
  return ways.map((multiwords) => {
    const tokens = tokensOf({ words: analysis.words, multiwords });
    const joined = tokens.map(({ text, last }, place) => {
      const next = tokens[place + 1];
      if (!next) return text;
      return text + (analysis.glued.includes(last) || MAY_TOUCH.test(text + next.text) ? TOUCHING : SPACED);
    });
    return { tokens, text: fold(joined.join("")) };
  });
}

function wordSpans(pattern, analysis) {
  if (!pattern || !analysis.words.length) return [];
  return (analysis.spellings ??= spellings(analysis)).flatMap(({ tokens, text }) => {
    const tokenAt = (end) => tokens[text.slice(0, end).split(/[\x01\x02]/).length - 1];
    return [...text.matchAll(pattern)].map((found) =>
      ({ first: tokenAt(found.index).first, last: tokenAt(found.index + found[1].length).last }));
  });
}

/** A category as banks bracket it, without any markup. Slashes group to the left. */
function bracketed(text) {
  let place = 0;
  function take(pattern) {
    pattern.lastIndex = place;
    const found = pattern.exec(text)?.[0] ?? "";
    place += found.length;
    return found;
  }
  function fail() {
    const fault = place < text.length ? `unexpected text at character ${place + 1}` : "it ends too soon";
    throw new QueryError(`'${text}' is not a category: ${fault}`);
  }
  function operand() {
    let found;
    if (take(/\(/y)) {
      found = expression();
      take(/\)/y) || fail();
    } else {
      const name = take(/[^()[\]{}/\\_^:]+|:/y) || fail();
      found = name + take(/(\[(?!conj\])[^[\]]+\])*/y).replaceAll("][", ",");
    }
    take(/(_\d+)?(:[BU])?(\^\d+)?/y);
    return found;
  }
  function expression() {
    const part = (category) => /[/\\]/.test(category) ? `(${category})` : category;
    let found = operand();
    for (let slash; (slash = take(/[/\\]/y));) found = part(found) + slash + part(operand());
    return found;
  }
  const whole = expression() + take(/\[conj\]/y);
  take(/\{[^{}]*\}/y);
  return place < text.length ? fail() : whole;
}

/** A test in which a star stands for any text, and an atom without features for it with any. */
function categoryTest(category) {
  let text = category.replace(/\s/g, "");
  try {
    text = bracketed(text);
  } catch (error) {
    const unpaired = ([open, close]) => text.split(open).length !== text.split(close).length;
    if (!text.includes("*") || ["()", "[]"].some(unpaired)) throw error;
  }
  // The pieces are a group of features, an atom with no such group after it, or a character.
  const parts = text.split(/\*+/).map((part) =>
    part.replace(/\[[^\]]*\]?|([^[\]()/\\]+)(?=[()/\\]|\[conj\]|$)|./gu, (piece, atom) =>
      quoted(piece) + (atom ? "(?:\\[(?!conj\\])[^\\]]*\\])?" : "")));
  const pattern = new RegExp(`^${parts.join(".*")}$`, "u");
  return cached((each) => Boolean(each) && pattern.test(each));
}

/** A test of a kind of step, for a rule's label or for a unary rule such as `N => NP`. */
function ruleTest(rule) {
  if (RULES.has(rule)) return (kind) => kind.rule === rule;
  const sides = rule.match(/^(\S+?)\s*=>(.+)$/);
  if (!sides) throw new QueryError(`'${rule}' is not a rule`);
  const [below, above] = sides.slice(1).map(categoryTest);
  return (kind) => kind.children === 1 && below(kind.from) && above(kind.category);
}

const mainType = (label) => label.split(":")[0];

/** What a sentence must have, from the fields of the form. */
class Query {
  constructor({ word, category, rule, label, sentence, file, same }) {
    this.word = word && wordPattern(word);
    this.category = category && categoryTest(category);
    this.rule = rule && ruleTest(rule);
    this.label = label && ((text) => text === label || mainType(text) === label);
    this.id = sentence && new RegExp(`^${sentence.split(/\*+/).map(quoted).join(".*")}$`, "u");
    this.file = file;
    this.same = same && word;
  }

  /** Whether the category of some words is wanted. `spans` are the words that were asked for. */
  wantsCategory(category, first, last, spans) {
    return this.category && this.category(category)
      && (!this.same || spans.some((span) => span.first === first && span.last === last));
  }

  wantsArc(label, target, spans) {
    return this.label && this.label(label)
      && (!this.same || spans.some(({ first, last }) => first <= target && target <= last));
  }

  matches(sentence) {
    if (this.id && !this.id.test(sentence.id)) return false;
    if (this.file && this.file !== sentence.file) return false;
    return sentence.analyses.some((analysis) => this.isIn(analysis));
  }

  isIn(analysis) {
    const { steps, arcs, categories } = analysis, spans = wordSpans(this.word, analysis);
    if (this.word && !spans.length) return false;
    if (this.rule && !steps.some(this.rule)) return false;
    if (this.label && !arcs.some((arc) => this.wantsArc(arc.label, arc.target, spans))) return false;
    if (!this.category) return true;
    return steps.length
      ? spanned(steps).some(({ kind, first, last }) => this.wantsCategory(kind.category, first, last, spans))
      : categories.some((category, place) => this.wantsCategory(category, place, place, spans));
  }
}
