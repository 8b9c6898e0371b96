import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { Generated } from '../../api/index.js'
import { messageOf } from '../../system/errors.js'
import { plural } from '../../value/units.js'
import { Button } from '../components/button.js'
import { Detail } from '../components/detail.js'
import { Method } from '../components/method.js'
import { Section } from '../components/section.js'
import { announce } from '../shell/toast.js'
import type { ViewProps } from '../shell/view-props.js'
import { oneLine } from '../text/format.js'
import { DraftPreview, RememberSwitch } from './draft-preview.js'

const MOST_SHOWN = 100

/** What `mockctl generate` would write for the whole bucket, and what it would skip. */
export function AllDrafts({ feed: { api }, place }: ViewProps): VNode {
  const [{ pairs, skipped, error }, setAnswer] = useState<Partial<Generated> & { error?: string }>({})
  const [stateful, setStateful] = useState<boolean>()
  const read = (): Promise<void> =>
    api.call('POST /bucket/generate', { stateful }).then(setAnswer, (cause) => setAnswer({ error: messageOf(cause) }))
  useEffect(() => void read(), [api, stateful])
  const shown = pairs?.slice(0, MOST_SHOWN) ?? []
  const beside = new Set(shown.flatMap(({ files = [] }) => files.map(({ file }) => file)))
  const count = plural(shown.length + beside.size, 'file')

  // By id, so that a request that has come since the preview gets no file that nobody has seen.
  async function write(): Promise<string> {
    await api.call('POST /bucket/generate', { write: true, stateful, ids: shown.map(({ id }) => id).join(',') })
    await read()
    return `Wrote ${count}`
  }

  const actions = shown.length > 0 && (
    <Button class="primary" onClick={() => announce(write())}>
      Write {count}
    </Button>
  )
  return (
    <Detail title="Drafts for the bucket" actions={actions} place={place}>
      {error && <p class="error">{error}</p>}
      {pairs && <RememberSwitch drafts={pairs} chosen={stateful} onChoose={setStateful} />}
      {pairs?.length === 0 && <p class="muted">There is nothing to draft.</p>}
      {!!skipped?.length && (
        <Section title="Skipped">
          <ul class="plain">
            {skipped.slice(0, MOST_SHOWN).map(({ method, path, reason }) => (
              <li key={`${method} ${path}`}>
                <Method name={method} /> <code>{oneLine(path)}</code> <span class="muted">{oneLine(reason)}</span>
              </li>
            ))}
          </ul>
          <p class="muted">To draft a pair for one of these anyway, open its row.</p>
        </Section>
      )}
      {shown.map((draft) => (
        <DraftPreview key={draft.file} draft={draft} />
      ))}
      {pairs && pairs.length > shown.length && (
        <p class="muted">{pairs.length - shown.length} more follow once these are written.</p>
      )}
    </Detail>
  )
}
