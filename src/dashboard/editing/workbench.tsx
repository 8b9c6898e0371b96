import type { VNode } from 'preact'
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { PairSource } from '../../api/index.js'
import { Button } from '../components/button.js'
import { Code } from '../components/code.js'
import { CopyButton } from '../components/copy-button.js'
import type { Editor } from '../editor.js'
import type { Entry } from '../live/entry-log.js'
import { announce, announceFailure } from '../shell/toast.js'
import type { ViewProps } from '../shell/view-props.js'
import { oneLine } from '../text/format.js'
import { canResend, resend } from '../traffic/resend.js'
import { CodeEditor } from './code-editor.js'
import { DraftProblems } from './draft-problems.js'
import { Trial } from './trial.js'
import type { DraftControls } from './use-draft.js'
import { useDraft } from './use-draft.js'

function standing({ text, triedText, isUnsaved }: DraftControls, { file }: PairSource): string {
  if (triedText === text) return 'being tried'
  if (triedText !== undefined) return 'edited since the try'
  if (file === null) return isUnsaved ? 'edited' : 'no file'
  return isUnsaved ? 'not saved' : 'saved'
}

/** The editor, with the loader's problems and the latest answer beside it. */
export function Workbench({ source, feed, place }: ViewProps & { source: PairSource }): VNode {
  const draft = useDraft(source, feed)
  const { name, text, check, conflict } = draft
  const [editor, setEditor] = useState<Editor>()
  const [resent, setResent] = useState<Entry>()
  const missSeq = useRef(place.params.miss).current
  const typed = useRef(text)
  const related = [
    resent,
    feed.history.entries.find((call) => check?.ids.includes(call.id) && canResend(call)),
    feed.bucket.entries.find((miss) => String(miss.seq) === missSeq && canResend(miss)),
  ]
  const latest = related.reduce((newest, entry) => ((entry?.seq ?? 0) >= (newest?.seq ?? 0) ? entry : newest))

  useLayoutEffect(() => void (!draft.isTyped && editor?.setText(text)), [editor, text, draft.isTyped])
  useEffect(() => void (check?.text === typed.current && editor?.setProblems(check.problems)), [editor, check])
  useLayoutEffect(() => editor?.goTo(source.line), [editor])

  const sendAgain = async (): Promise<void> => latest && setResent(await resend(feed.api, latest))
  const keepInUrl = (): void => {
    if (source.file !== null) place.setParams({ source: name, miss: undefined, line: undefined })
  }

  async function tryOut(): Promise<string> {
    const { ids } = await draft.tryOut()
    if (ids.length === 0) return 'No pair differs from the file'
    keepInUrl()
    return `This sandbox now answers ${ids.map((id) => oneLine(id)).join(', ')} from the draft`
  }

  async function save(): Promise<string> {
    if (source.read_only) throw new Error(`It cannot be saved: ${source.read_only}`)
    await draft.save()
    keepInUrl()
    if (missSeq) await feed.api.call('DELETE /bucket', { handled: true })
    return `Saved ${name}`
  }

  const hasErrors = check?.text === text && !check.ok
  return (
    <>
      <div class="toolbar">
        <h2 class="mono file-name">{oneLine(name)}</h2>
        <span class={draft.isUnsaved || draft.triedText !== undefined ? 'tag' : 'count'}>
          {standing(draft, source)}
        </span>
        <span class="inline actions">
          <Button title="Ends the try, and takes the file's text" onClick={() => announceFailure(draft.revert())}>
            Revert
          </Button>
          <Button
            title="This sandbox answers from the text (Ctrl+Enter)"
            aria-disabled={hasErrors}
            onClick={() => announce(tryOut())}
          >
            Try
          </Button>
          <Button
            class="primary"
            title="Writes the file (Ctrl+S)"
            aria-disabled={hasErrors || !!conflict || !!source.read_only}
            onClick={() => announce(save())}
          >
            Save
          </Button>
        </span>
      </div>
      <div class="split workbench">
        <CodeEditor
          text={text}
          label={name}
          keys={{
            'Mod-s': () => announce(save()),
            'Mod-Enter': () => announce(tryOut()),
            'Shift-Mod-Enter': () =>
              announce(
                tryOut()
                  .then(sendAgain)
                  .then(() => undefined),
              ),
          }}
          onReady={setEditor}
          onChange={(changed) => {
            typed.current = changed
            draft.type(changed)
          }}
        />
        <aside class="detail" aria-label="Problems and answer">
          <div class="detail-body">
            {source.read_only && <p class="notice">It can be tried but not saved: {oneLine(source.read_only)}.</p>}
            {conflict && (
              <div class="notice stack" role="alert">
                <p>
                  <b>The file was changed meanwhile</b>, so this text cannot be saved over it. Copy what you need, and
                  revert to go on from the file.
                </p>
                <div>
                  <CopyButton label="Copy my text" text={() => text} />
                </div>
                <details>
                  <summary>The file now</summary>
                  <Code text={conflict.text} language="yaml" />
                </details>
              </div>
            )}
            <DraftProblems draft={draft} onGoTo={({ line, column }) => editor?.goTo(line, column)} />
            <Trial entry={latest} onResend={() => announceFailure(sendAgain())} />
          </div>
        </aside>
      </div>
    </>
  )
}
