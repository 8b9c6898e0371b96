// The editor's own bundle, which the page fetches when an editor first opens.
import { defaultKeymap, history, historyKeymap, indentWithTab, temporarilySetTabFocusMode } from '@codemirror/commands'
import { yaml } from '@codemirror/lang-yaml'
import { bracketMatching, foldGutter, foldKeymap, indentOnInput } from '@codemirror/language'
import { type Diagnostic, lintKeymap, setDiagnostics } from '@codemirror/lint'
import { search, searchKeymap } from '@codemirror/search'
import type { Text } from '@codemirror/state'
import {
  drawSelection,
  EditorView,
  highlightActiveLine,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from '@codemirror/view'
import type { Problem } from '../api/index.js'
import { editorTheme } from './editing/editor-theme.js'

export interface EditorOptions {
  text: string
  label: string
  onChange(text: string): void
  /** By CodeMirror's names for keys, such as `Mod-s`. */
  keys: Record<string, () => void>
}

export interface Editor {
  /** Undo takes it back. */
  setText(text: string): void
  setProblems(problems: Problem[]): void
  goTo(line: number, column?: number): void
  destroy(): void
}

export function createEditor(host: HTMLElement, { text, label, onChange, keys }: EditorOptions): Editor {
  // In a shadow root CodeMirror needs no <style> element, which the page's policy would refuse.
  const root = host.shadowRoot ?? host.attachShadow({ mode: 'open' })
  const ownKeys = Object.entries(keys).map(([key, act]) => ({
    key,
    run() {
      act()
      return true
    },
  }))
  const view = new EditorView({
    doc: text,
    parent: root,
    root,
    extensions: [
      [lineNumbers(), foldGutter(), highlightActiveLine(), highlightSpecialChars(), drawSelection(), editorTheme],
      [yaml(), history(), indentOnInput(), bracketMatching(), search({ top: true }), EditorView.lineWrapping],
      keymap.of([...ownKeys, ...searchKeymap, ...defaultKeymap, ...historyKeymap, ...foldKeymap, ...lintKeymap]),
      keymap.of([indentWithTab, { key: 'Escape', run: temporarilySetTabFocusMode }]),
      EditorView.contentAttributes.of({ 'aria-label': label }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (docChanged) onChange(state.doc.toString())
      }),
    ],
  })
  return {
    setText(insert) {
      if (insert !== view.state.doc.toString())
        view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } })
    },
    setProblems(problems) {
      view.dispatch(
        setDiagnostics(
          view.state,
          problems.map((problem) => diagnosticOf(problem, view.state.doc)),
        ),
      )
    },
    goTo(line, column = 1) {
      const anchor = offsetOf(line, column, view.state.doc)
      view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: 'center' }) })
      view.focus()
    },
    destroy: () => view.destroy(),
  }
}

function offsetOf(line: number, column: number, doc: Text): number {
  const { from, to } = doc.line(Math.min(line, doc.lines))
  return Math.min(from + column - 1, to)
}

/** A problem has only a start, so the word there is marked. */
function diagnosticOf({ line, column, message, severity }: Problem, doc: Text): Diagnostic {
  const from = offsetOf(line, column, doc)
  const [word = ''] = /^.[^\s:,}\]]*/.exec(doc.sliceString(from, doc.lineAt(from).to)) ?? []
  return { from, to: from + word.length, message, severity }
}
