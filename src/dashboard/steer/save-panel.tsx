import type { VNode } from 'preact'
import { useRef, useState } from 'preact/hooks'
import type { Transport } from '../../client/transport.js'
import { Button } from '../components/button.js'
import { announce } from '../shell/toast.js'
import { datedName, download } from '../text/download.js'
import { oneLine } from '../text/format.js'

/** `mockctl save` and `mockctl load`. */
export function SavePanel({ api }: { api: Transport }): VNode {
  const picker = useRef<HTMLInputElement>(null)
  const [picked, setPicked] = useState<File>()

  async function save(): Promise<string> {
    download(datedName('json'), new Blob([await api.text('GET /save')], { type: 'application/json' }))
    return 'Saved, with the credentials in the history masked'
  }

  async function load(file: File): Promise<string> {
    setPicked(undefined)
    const content = new Uint8Array(await file.arrayBuffer())
    const { warnings } = await api.call('POST /load', undefined, { document: { format: 'json', content } })
    return [`Loaded ${oneLine(file.name)}`, ...warnings].join('\n')
  }

  return (
    <>
      <p class="muted">One file holds the state, runtime pairs, resource data, forces, clock and history.</p>
      <div class="choices">
        <Button onClick={() => announce(save())}>Save to a file</Button>
        <Button onClick={() => picker.current?.click()}>Load a file…</Button>
        <input
          ref={picker}
          type="file"
          accept=".json"
          hidden
          onChange={({ currentTarget }) => {
            setPicked(currentTarget.files?.[0])
            currentTarget.value = ''
          }}
        />
      </div>
      {picked && (
        <div class="notice stack">
          <p>
            <code>{oneLine(picked.name)}</code> will replace all that this sandbox holds.
          </p>
          <div class="choices">
            <Button class="danger" onClick={() => announce(load(picked))}>
              Replace
            </Button>
            <Button onClick={() => setPicked(undefined)}>Cancel</Button>
          </div>
        </div>
      )}
    </>
  )
}
