import { type CompletionContext, type CompletionResult } from "@codemirror/autocomplete";
import { StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { Prec } from "@codemirror/state";
import { keymap } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { basicSetup, EditorView } from "codemirror";
import schema from "#schema";
import { PROBLEM_NAME } from "./job.js";
import { outline, type Span, spanOfMessage } from "./outline.js";
import { suggestionsAt } from "./schemaPaths.js";

/** JSON with comments, which the stock JSON grammar takes for errors. */
const language = StreamLanguage.define({
  startState: () => ({ inComment: false, depth: 0 }),
  token(stream, state) {
    if (state.inComment || stream.match("/*")) {
      state.inComment = !stream.match(/^.*?\*\//);
      if (state.inComment) stream.skipToEnd();
      return "comment";
    }
    if (stream.match(/^\/\/.*/)) return "comment";
    if (stream.match(/^"(?:[^"\\]|\\.)*"?/)) return stream.match(/^\s*:/, false) ? "propertyName" : "string";
    if (stream.match(/^-?[\d.]+(?:e[+-]?\d+)?/i)) return "number";
    if (stream.match(/^(?:true|false|null)\b/)) return "atom";
    const character = stream.next() ?? " ";
    state.depth += Number("{[".includes(character)) - Number("}]".includes(character));
    return null;
  },
  indent: ({ depth }, after, { unit }) => unit * Math.max(0, depth - Number(/^[}\]]/.test(after))),
  languageData: { commentTokens: { line: "//" }, closeBrackets: { brackets: ["(", "[", "{", '"'] } },
});

export interface Editor {
  text(): string;
  /** Replaces a part of the text, or all of it. It can be undone, and is not reported as an edit. */
  replace(change: Partial<Span> & { insert: string }): void;
  /** Marks the place that a message is about, or clears the mark. */
  mark(message?: string): void;
}

interface Hooks {
  edited(): void;
  solve(): void;
  boundaryNames(): readonly string[];
}

function completions(context: CompletionContext, { boundaryNames }: Hooks): CompletionResult | null {
  const text = context.state.doc.toString();
  const word = context.matchBefore(/"?[\w$-]*/);
  if (!word || (word.text === "" && !context.explicit)) return null;
  // After an odd number of quotes, this is the inside or the end of a string.
  const before = context.state.sliceDoc(context.state.doc.lineAt(word.from).from, word.from);
  if (before.split('"').length % 2 === 0) return null;
  const { isKey, suggestions } = suggestionsAt(schema, text, word.from);
  if (!isKey && outline(text.slice(0, word.from)).end.path.findLast((step) => typeof step === "string") === "on")
    suggestions.push(...["all", "rest", ...boundaryNames()].map((name) => ({ text: JSON.stringify(name) })));
  const quoted = word.text.startsWith('"');
  return {
    from: word.from + Number(quoted),
    options: suggestions.map(({ text: json, description }) => ({
      label: json.replaceAll('"', ""),
      info: description,
      apply(view, _completion, from, to) {
        const [rest, colon] = /^(?:[\w$-]*")?(?=(\s*:)?)/.exec(view.state.sliceDoc(to, to + 80)) as RegExpExecArray;
        const start = from - Number(quoted);
        const insert = isKey && !colon ? `${json}: ` : json;
        view.dispatch({
          changes: { from: start, to: to + (quoted ? rest.length : 0), insert },
          selection: { anchor: start + insert.length },
          userEvent: "input.complete",
        });
      },
    })),
  };
}

export function createEditor(parent: HTMLElement, hooks: Hooks): Editor {
  let replacing = false;
  const view = new EditorView({
    parent,
    extensions: [
      Prec.highest(
        keymap.of([
          {
            key: "Mod-Enter",
            run() {
              hooks.solve();
              return true;
            },
          },
        ]),
      ),
      basicSetup,
      language,
      language.data.of({ autocomplete: (context: CompletionContext) => completions(context, hooks) }),
      syntaxHighlighting(classHighlighter),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Problem file" }),
      // The page opens dropped files; the editor would paste them.
      EditorView.domEventHandlers({ drop: ({ dataTransfer }) => Boolean(dataTransfer?.files.length) }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && !replacing && hooks.edited()),
    ],
  });
  const text = () => view.state.doc.toString();
  return {
    text,
    replace({ from = 0, to = view.state.doc.length, insert }) {
      replacing = true;
      view.dispatch({ changes: { from, to, insert }, userEvent: "replace" });
      replacing = false;
    },
    mark(message) {
      const span = message && spanOfMessage(text(), PROBLEM_NAME, message);
      view.dispatch(
        setDiagnostics(view.state, span ? [{ from: span.from, to: span.to, severity: "error", message }] : []),
      );
    },
  };
}
