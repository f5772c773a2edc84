// One sentence on the page: its heading, its text and its pictures, whose terms can be searched for.

const LONGEST_DRAWN_UNASKED = 400, DOUBLE_CLICK_TIME = 300;
const SMALLEST_PROOF = 0.7, SMALLEST_GRAPH = 0.9;  // beyond these scales, a fitted picture is split
const ARTICLE_WIDTH = 65, PRINTED_ROOM = 100, SCREEN_MARGIN = 0.6;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const button = (text, title, onclick) => element("button", { type: "button", title, onclick }, text);
const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: `${px(2)}px ${FONTS}` });
const screenWidth = cached((text) => Math.ceil(ruler.measureText(text).width / PIXELS));

/** Make a text searchable by a click or by Enter, and selectable by a drag or a double click. */
function makeTerm(made, search) {
  let waiting;
  made.classList.add("term");
  made.setAttribute("role", "link");
  made.tabIndex = -1;
  made.onclick = (event) => {
    clearTimeout(waiting);
    if (event.detail > 1) getSelection().selectAllChildren(made);
    else if (getSelection().isCollapsed) waiting = setTimeout(search, DOUBLE_CLICK_TIME);
  };
  made.onkeydown = (event) => event.key === "Enter" && search();
  made.onkeyup = () => getSelection().selectAllChildren(made);  // so that it can be copied
}

/** Mark a text as a match, and return the highlight to draw behind it. */
function markFor(made) {
  made.classList.add("match");
  const [x, y, size] = ["x", "y", "font-size"].map((name) => +made.getAttribute(name));
  const width = ruler.measureText(made.textContent).width * size / px(2);
  const left = made.getAttribute("text-anchor") ? x : x - width / 2;
  return shape("rect", { class: "mark", x: left - 2, y: y - size, width: width + 4, height: size * 1.3, rx: 3 });
}

/** Tab stops once in a sentence's pictures, and the arrow keys move to the nearest term. */
function moveFocus(event) {
  const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  if (!way || event.altKey || event.metaKey || !event.target.matches(".term")) return;
  const centre = (term) => {
    const { x, y, width, height } = term.getBoundingClientRect();
    return [x + width / 2, y + height / 2];
  };
  const [x, y] = centre(event.target);
  let best, nearest = Infinity;
  for (const term of event.currentTarget.querySelectorAll(".term")) {
    const [right, down] = centre(term).map((value, axis) => value - [x, y][axis]);
    const ahead = right * way[0] + down * way[1], aside = Math.abs(right * way[1] + down * way[0]);
    const distance = way[0] ? ahead + 20 * aside : ahead + aside / 2;
    if (ahead > 3 && distance < nearest) [best, nearest] = [term, distance];
  }
  if (!best) return;
  event.preventDefault();
  event.target.tabIndex = -1;
  best.tabIndex = 0;
  best.focus();
}

function save(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  element("a", { href, download: name.replace(/[^\p{L}\p{M}\p{N}._-]+/gu, "_") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

class Article {
  constructor(sentence, view) {
    this.sentence = sentence;
    this.view = view;
    this.analysis = sentence.analyses[0];
    const dir = isRightToLeft(this.analysis.words.join("")) ? "rtl" : "ltr";
    const spelt = tokensOf(this.analysis).map(({ text, last }) => text + (this.analysis.glued.includes(last) ? "" : " "));
    this.link = element("a", { href: view.addressOf(sentence), title: "A link to this sentence" }, sentence.id);
    this.scroller = element("div", { className: "scroller", dir, onkeydown: moveFocus });
    this.bar = element("div", { className: "bar faint" }, element("h2", {}, this.link),
      element("span", {}, view.hasFiles ? sentence.file : ""));
    this.element = element("article", {}, this.bar, element("p", { dir }, spelt.join("").trim()), this.scroller);
    this.isAsked = this.analysis.words.length <= LONGEST_DRAWN_UNASKED;
    if (!this.analysis.words.length) return;
    this.bar.append(
      button("SVG", "Save the picture as SVG", () =>
        save(`${sentence.id}.svg`, "image/svg+xml", svgOf(this.savedFigures(Math.floor(view.room))))),
      button("LaTeX", "Save the picture as LaTeX. With “fit”, it fits the text of an article.", () =>
        save(`${sentence.id}.tex`, "application/x-tex", latexOf(this.savedFigures(ARTICLE_WIDTH)))));
  }

  /** The figures, each with its analysis. `widthFor` gives the width for a smallest scale. */
  figures(measure, widthFor) {
    const { analysis } = this, { steps, hasGraph } = analysis;
    const showsGraph = hasGraph && (!steps.length || this.view.showsTrees);
    return [
      ...showsGraph ? graphFigures([analysis], measure, widthFor(SMALLEST_GRAPH)).flat() : [],
      ...steps.length ? proofFigures(analysis, measure, widthFor(SMALLEST_PROOF)) : [],
    ].map((figure) => ({ ...figure, analysis }));
  }

  savedFigures(fitted) {
    const width = this.view.fits ? fitted : WIDEST;
    return this.figures(printedWidth, () => width).map((figure, place) => {
      const id = figure.lines.length || !place ? this.sentence.id : "";
      return captioned(figure, `${id} ${figure.label ?? ""}`.trim(), printedWidth, width);
    });
  }

  draw() {
    const { view, scroller, analysis } = this;
    if (!this.isAsked && !view.isPrinting) {
      return scroller.replaceChildren(button(`Draw all ${number(analysis.words.length)} words`, "", () => {
        this.isAsked = true;
        this.draw();
      }));
    }
    const widthFor = (scale) => view.isPrinting ? PRINTED_ROOM / scale : view.fits ? view.room / scale : WIDEST;
    const figures = this.figures(screenWidth, widthFor).map((figure) =>
      captioned(figure, figure.label ?? "", screenWidth, widthFor(SMALLEST_PROOF)));
    const widthOf = (figure) => figure.width * figure.scale + 2 * SCREEN_MARGIN;
    const images = figures.map((figure) => {
      const image = imageOf([figure], screenWidth, SCREEN_MARGIN, this.adorner(figure));
      // The style sheet shrinks all the parts of a fitted picture alike.
      const parts = figures.filter((other) => !other.lines.length === !figure.lines.length);
      image.style.setProperty("--share", `${100 * widthOf(figure) / most(parts.map(widthOf))}%`);
      image.classList.add("proof");
      return image;
    });
    const isLacking = !analysis.steps.length && (view.hasDerivations || !analysis.hasGraph);
    scroller.replaceChildren(...images, isLacking ? element("p", { className: "faint" }, "(no derivation)") : "");
    const stop = scroller.querySelector(".category") ?? scroller.querySelector(".term");
    if (stop) stop.tabIndex = 0;
  }

  /** Scroll sideways to the first thing that is marked. */
  reveal() {
    const match = this.scroller.querySelector(".match")?.getBoundingClientRect();
    if (match) this.scroller.scrollLeft += match.x + match.width / 2 - innerWidth / 2;
  }

  /** What makes a figure's parts live: marks for what was searched for, tips, and links. */
  adorner({ analysis }) {
    const { query, marked } = this.view, spans = wordSpans(query.word, analysis), links = [];
    const term = (made, fields, isMatch) => {
      makeTerm(made, () => this.view.searchFor(fields, this.sentence));
      return isMatch ? [markFor(made), made] : [made];
    };
    const category = (made, first, last) => {
      made.classList.add("category");
      return term(made, { category: made.textContent }, query.wantsCategory(made.textContent, first, last, spans));
    };
    const tipped = (tip, ...made) => [shape("g", {}, shape("title", {}, tip), ...made)];
    const wordAt = (place) => `${analysis.words[place]} (${place + 1})`;
    const adorn = {
      word: (made, { text, first, last }) => {
        if (first < last) return [made];
        const dim = (on) => links.forEach(([group, ends]) => group.classList.toggle("dim", on && !ends.includes(first)));
        made.onmouseenter = made.onfocus = () => dim(true);
        made.onmouseleave = made.onblur = () => dim(false);
        const isMatch = marked.includes(first + 1) || spans.some((span) => span.first <= first && first <= span.last);
        return tipped(`Word ${first + 1}`, ...term(made, { word: text }, isMatch));
      },
      note: (made, { first, aspect }) => aspect === "category" ? category(made, first, first) : [made],
      category: (made, { first, last }) => category(made, first, last),
      rule: (made, { kind }) => tipped(RULES.get(kind.rule), ...term(made, { rule: kind.rule }, query.rule && query.rule(kind))),
      label: (made, link) => {
        const { label, target } = link.outside?.[0] ?? link;
        return /^\d/.test(label) || !label ? [made] : term(made, { label }, query.wantsArc(label, target, spans));
      },
      link: (made, link) => {
        const { source, target, label } = link.outside?.[0] ?? link;
        const relation = /^\d/.test(label) ? `fills slot ${parseInt(label)} of` : "depends on";
        if (source >= 0) made.prepend(shape("title", {}, `${wordAt(target)} ${relation} ${wordAt(source)}`));
        links.push([made, [source, target]]);
        return [made];
      },
    };
    return (kind, made, part) => adorn[kind](made, part);
  }
}
