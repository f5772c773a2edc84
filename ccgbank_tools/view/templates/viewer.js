"use strict";

const PAGE_SIZE = 20;
const LONGEST_DRAWN_UNASKED = 400;
const LEVEL_HEIGHT = 13, ARROWHEAD_ROOM = 6, ARROW_SPREAD = 28, CORNER = 4;

const byId = (id) => document.getElementById(id);
const fold = (text) => text.toLowerCase().normalize("NFC");
const number = (count) => count.toLocaleString("en");

const kinds = JSON.parse(byId("kinds").textContent).map(
  ([category, rule, children]) => ({ category, rule, children }));
const sentences = JSON.parse(byId("sentences").textContent).map(
  ([id, words, rightToLeft, steps, arrows]) =>
    ({ id, words, rightToLeft, steps, arrows, tokens: words.map(fold) }));
const form = byId("search");
let query, found, page;

// Searching

const quoted = (text) => text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");

/** A test for a whole text. A star stands for anything, unless it stands alone. */
function wildcard(pattern, toSource = quoted) {
  const source = pattern === "*" ? "\\*" : pattern.split(/\*+/).map(toSource).join(".*");
  const expression = new RegExp(`^${source}$`, "u");
  return (text) => expression.test(text);
}

/** An atom typed without features matches that atom with any. */
function anyFeatures(pattern) {
  // The pieces are a group of features, an atom with no such group after it, or a character.
  return pattern.replace(/\[[^\]]*\]?|([^[\]()/\\]+)(?=[()/\\]|\[conj\]|$)|./gu, (piece, atom) =>
    atom ? `${quoted(atom)}(?:\\[(?!conj\\])[^\\]]*\\])?` : quoted(piece));
}

/** A sentence's steps, each with the words that it spans and its row in the proof. */
function inferences(sentence) {
  const stack = [];
  let position = 0;
  return sentence.steps.map((step) => {
    const kind = kinds[step];
    const children = stack.splice(stack.length - kind.children);
    const inference = kind.children
      ? { kind, first: children[0].first, last: children.at(-1).last,
          row: Math.max(...children.map((child) => child.row)) + 1 }
      : { kind, first: position, last: position++, row: 0 };
    stack.push(inference);
    return inference;
  });
}

function readQuery() {
  const word = fold(form.word.value.trim()), category = form.category.value.replace(/\s/g, "");
  const rule = form.rule.value, id = form.sentence.value.trim();
  const hasCategory = wildcard(category, anyFeatures);
  // A word may hold spaces itself, so a phrase is tried as one word too.
  const phrases = word.includes(" ") ? [[word], word.split(/\s+/)] : [[word]];
  return {
    phrases: word && phrases.map((phrase) => phrase.map((part) => wildcard(part))),
    categories: category && new Set(kinds.filter((kind) => hasCategory(kind.category))),
    rules: rule && new Set(kinds.filter((kind) => kind.rule === rule)),
    id: id && wildcard(id),
    same: form.same.checked && word && category,
  };
}

/** The runs of words that the query names. */
function wordMatches({ tokens }) {
  const spans = [];
  for (const phrase of query.phrases || []) {
    for (let first = 0; first + phrase.length <= tokens.length; first++) {
      if (phrase.every((test, place) => test(tokens[first + place]))) {
        spans.push({ first, last: first + phrase.length - 1 });
      }
    }
  }
  return spans;
}

const sameSpan = (one) => (other) => one.first === other.first && one.last === other.last;
const categoryMatches = (inference, spans) =>
  query.categories && query.categories.has(inference.kind)
  && (!query.same || spans.some(sameSpan(inference)));

function matches(sentence) {
  const uses = (wanted) => !wanted || sentence.steps.some((step) => wanted.has(kinds[step]));
  if (query.id && !query.id(sentence.id)) return false;
  if (!uses(query.categories) || !uses(query.rules)) return false;
  if (!query.phrases) return true;
  const spans = wordMatches(sentence);
  if (!spans.length || !query.same) return spans.length > 0;
  return inferences(sentence).some((inference) => categoryMatches(inference, spans));
}

// Drawing. Users' text enters the page only as text nodes.

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** A word, a category or a rule, which a click searches for. */
function term(field, text, isMatch) {
  const made = element("span", isMatch ? `${field} match` : field, text);
  made.onclick = () => searchFor({ [field]: text });
  return made;
}

function drawProof(sentence, scroller) {
  const spans = wordMatches(sentence);
  const proof = element("div", "proof");
  const words = sentence.words.map((text, place) => {
    const word = term("word", text, spans.some(({ first, last }) => first <= place && place <= last));
    if (/\p{L}/u.test(text)) word.dir = "auto";
    word.style.gridColumn = place + 1;
    return proof.appendChild(word);
  });
  for (const inference of inferences(sentence)) {
    const { kind, first, last, row } = inference;
    const step = element("div", "step", element("hr", ""),
      term("rule", kind.rule, query.rules && query.rules.has(kind)),
      term("category", kind.category, categoryMatches(inference, spans)));
    step.style.gridArea = `${row + 2} / ${first + 1} / auto / ${last + 2}`;
    proof.append(step);
  }
  scroller.replaceChildren(proof);
  drawArrows(sentence, proof, words);
  const match = proof.querySelector(".match")?.getBoundingClientRect();
  if (match) scroller.scrollLeft += match.x + match.width / 2 - innerWidth / 2;
}

function drawArrows(sentence, proof, words) {
  const height = (level) => ARROWHEAD_ROOM + level * LEVEL_HEIGHT;
  const levels = sentence.arrows.reduce((most, [, , , , level]) => Math.max(most, level), 0);
  const foot = height(levels) + LEVEL_HEIGHT / 2;
  const spread = sentence.rightToLeft ? -ARROW_SPREAD : ARROW_SPREAD;
  const x = (word, offset) => words[word].offsetLeft + words[word].offsetWidth / 2 + offset * spread;
  const image = shape("svg", { width: 1, height: foot });
  const drawn = sentence.arrows.map((arrow) => {
    const [functor, functorOffset, argument, argumentOffset, level, slot, distance] = arrow;
    const start = x(functor, functorOffset), end = x(argument, argumentOffset);
    const top = foot - height(level), turn = Math.sign(end - start) * CORNER;
    const shaft = `M${start} ${foot}V${top + CORNER}q0 ${-CORNER} ${turn} ${-CORNER}`
      + `H${end - turn}q${turn} 0 ${turn} ${CORNER}V${foot}`;
    const group = shape("g", { class: distance ? "dependency long" : "dependency" },
      shape("title", {}, `${sentence.words[argument]} fills slot ${slot} of ${sentence.words[functor]}`),
      shape("path", { class: "shaft", d: shaft }),
      shape("path", { d: `M${end} ${foot + 1}l-3-7h6z` }),
      shape("text", { x: (start + end) / 2, y: top + 3.5 }, slot + distance));
    return { group: image.appendChild(group), ends: [functor, argument] };
  });
  const dim = (test) => drawn.forEach(({ group, ends }) => group.classList.toggle("dim", test(ends)));
  words.forEach((word, place) => {
    word.onmouseenter = () => dim((ends) => !ends.includes(place));
    word.onmouseleave = () => dim(() => false);
  });
  proof.style.paddingTop = `${foot}px`;
  proof.append(image);
}

function drawSentence(sentence) {
  const text = element("p", "", sentence.words.join(" ") || "(no derivation)");
  const scroller = element("div", "scroller");
  text.dir = scroller.dir = sentence.rightToLeft ? "rtl" : "ltr";
  byId("results").append(element("article", "", element("h2", "faint", sentence.id), text, scroller));
  if (sentence.words.length > LONGEST_DRAWN_UNASKED) {
    const button = element("button", "", `Draw all ${number(sentence.words.length)} words`);
    scroller.appendChild(button).onclick = () => drawProof(sentence, scroller);
  } else if (sentence.words.length) {
    drawProof(sentence, scroller);
  }
}

// The controls. The address holds the search, so it can be bookmarked and Back works.

function turnTo(newPage) {
  page = newPage;
  const start = page * PAGE_SIZE, shown = found.slice(start, start + PAGE_SIZE);
  byId("count").textContent = found.length
    ? `${number(start + 1)}–${number(start + shown.length)} of ${number(found.length)}`
    : "No sentence matches";
  byId("previous").disabled = page === 0;
  byId("next").disabled = start + PAGE_SIZE >= found.length;
  byId("results").replaceChildren();
  shown.forEach(drawSentence);
  scrollTo(0, 0);
}

function search() {
  query = readQuery();
  found = sentences.filter(matches);
  turnTo(0);
}

function searchFor(fields) {
  location.hash = new URLSearchParams(fields);
}

function followAddress() {
  const fields = new URLSearchParams(location.hash.slice(1));
  for (const name of ["word", "category", "rule", "sentence"]) form[name].value = fields.get(name) ?? "";
  form.same.checked = fields.has("same");
  search();
}

/** The values that a field of the kinds takes, with how often, the commonest first. */
function tally(field) {
  const counts = new Map();
  for (const { steps } of sentences) {
    for (const step of steps) counts.set(kinds[step][field], (counts.get(kinds[step][field]) ?? 0) + 1);
  }
  counts.delete("");
  return [...counts].sort((one, other) => other[1] - one[1]);
}

for (const [rule, count] of tally("rule")) form.rule.add(new Option(`${rule} (${number(count)})`, rule));
for (const [category] of tally("category")) byId("categories").append(new Option(category));
form.oninput = () => {
  const fields = [...new FormData(form)].filter(([, value]) => value);
  history.replaceState(null, "", `#${new URLSearchParams(fields)}`);
  search();
};
form.onsubmit = (event) => event.preventDefault();
byId("previous").onclick = () => turnTo(page - 1);
byId("next").onclick = () => turnTo(page + 1);
onhashchange = followAddress;
followAddress();
