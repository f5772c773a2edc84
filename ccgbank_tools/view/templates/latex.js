// Figures as a LaTeX document: the one that `view/latex.py` writes.

const TEX_ESCAPES = {
  "\\": "\\textbackslash{}", "^": "\\textasciicircum{}", "~": "\\textasciitilde{}",
  "<": "\\textless{}", ">": "\\textgreater{}", "|": "\\textbar{}",
  '"': "\\textquotedbl{}", "'": "\\textquotesingle{}", "`": "\\textasciigrave{}",
};
const BRACKETS = "()[]{}<>«»‹›";

const codeOf = (character) => character.codePointAt(0).toString(16).toUpperCase().padStart(4, "0");
const mirrored = (character) => BRACKETS.includes(character) ? BRACKETS[BRACKETS.indexOf(character) ^ 1] : character;

function texEscaped(text) {
  const escape = (character) => character > "\x7f"
    ? `\\ccgchar{${codeOf(character)}}{${character}}`
    : TEX_ESCAPES[character] ?? character.replace(/[#$%&_{} ]/, "\\$&");
  return [...text].map(escape).join("").replace(/([-,])(?=\1)/g, "$1\\kern0pt");
}

/** The stretches of a text that one font sets in one direction. */
function runsOf(text, rightToLeft) {
  const runs = [], isInWord = (character) => /^[\p{L}\p{N}]/u.test(character ?? "");
  [...text].forEach((character, place, all) => {
    let { script, direction } = traitsOf(character), backwards = rightToLeft;
    const before = runs.at(-1);
    if (before && ["NSM", "BN"].includes(direction)) ({ script, backwards } = before);
    else if (["L", "EN", "AN", "R", "AL"].includes(direction)) backwards = ["R", "AL"].includes(direction);
    else if (character !== " " && isInWord(all[place - 1]) && isInWord(all[place + 1])) ({ backwards } = before);
    if (before?.script === script && before.backwards === backwards) before.letters.push(character);
    else runs.push({ script, backwards, letters: [character] });
  });
  return runs;
}

function latexOf(figures) {
  const samples = new Map();
  function set({ script, backwards, letters }) {
    if (!script) return texEscaped((backwards ? letters.reverse().map(mirrored) : letters).join(""));
    if (!samples.has(script)) samples.set(script, letters[0]);
    return `\\${backwards ? "ccgrtl" : "ccgscript"}{${script}}{${letters.join("")}}`;
  }
  function tex(text, rightToLeft = false) {
    const runs = runsOf(text.normalize("NFC"), rightToLeft);
    return (rightToLeft ? runs.reverse() : runs).map(set).join("");
  }
  const value = (given) => typeof given === "number" ? +given.toFixed(2) : given;
  const braced = (...values) => values.map((each) => `{${[each].flat().map(value)}}`).join("");
  const command = (name, ...values) => `  \\${name}${braced(...values)}\n`;
  const body = figures.flatMap(({ width, height, scale, caption, captionHeight, links, words, notes, lines }) => [
    "\\begin{ccgpage}\n\\begin{ccgproof}",
    `${scale < 1 ? `[scale=${Math.floor(scale * 100) / 100}]` : ""}${braced(width, height)}\n`,
    ...caption.map((line, place) => command("ccgcaption", (place + 1) * CAPTION_LINE - captionHeight, tex(line))),
    ...links.filter(({ start, end }) => start !== end).map(({ start, end, bottom, top, label, longRange }) =>
      command(`ccgdependency${longRange ? "[ccg long range]" : ""}`, start, end, bottom, top, tex(label))),
    ...links.filter(({ start, end }) => start === end).map(({ end, bottom, top, label }) =>
      command("ccgroot", end, bottom, top, tex(label))),
    ...words.map(({ x, y, text, rightToLeft }) => command("ccgword", [x, y], tex(text, rightToLeft))),
    ...notes.map(({ x, y, text }) => command("ccgnote", [x, y], tex(text))),
    ...lines.map(({ left, right, y, rule, x, baseline, kind }) =>
      command("ccgstep", left, right, y, tex(rule), [x, baseline], tex(kind.category))),
    "\\end{ccgproof}\n\\end{ccgpage}\n",
  ]);
  const fonts = [...samples].sort().map(([script, sample]) =>
    `\\ccgfont${braced(script, codeOf(sample), typesetting.fonts[script])}\n`);
  const [opening, between, closing] = typesetting.document;
  return [opening, ...fonts, between, ...body, closing].join("");
}
