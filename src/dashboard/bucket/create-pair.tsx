import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { GeneratedPair } from '../../api/index.js'
import type { Transport } from '../../client/transport.js'
import { HttpError, messageOf } from '../../system/errors.js'
import { Button } from '../components/button.js'
import { linkTo } from '../hooks/use-place.js'
import { announce } from '../shell/toast.js'
import { DraftPreview, RememberSwitch, wrote } from './draft-preview.js'

/** Previews the pair for a miss, and then writes it. */
export function CreatePair({ seq, api }: { seq: number; api: Transport }): VNode {
  const [drafts, setDrafts] = useState<GeneratedPair[]>()
  const [step, setStep] = useState<'idle' | 'busy' | 'written'>('idle')
  const [failure, setFailure] = useState<string>()
  const [stateful, setStateful] = useState<boolean>()

  async function generate(write: boolean, chosen = stateful): Promise<void> {
    if (step !== 'idle') return
    setStateful(chosen)
    setStep('busy')
    setFailure(undefined)
    try {
      const { pairs } = await api.call('POST /bucket/generate', { seq, write, stateful: chosen })
      setStep(write ? 'written' : 'idle')
      setDrafts(pairs)
      if (write) announce(Promise.resolve(pairs.map(wrote)))
    } catch (error) {
      const isGone = error instanceof HttpError && error.status === 404
      setFailure(isGone ? 'A pair answers this request by now, or it has left the bucket.' : messageOf(error))
      setStep('idle')
    }
  }

  // A double click must not write a file that nobody has seen.
  const advance = ({ detail: clicks }: MouseEvent): unknown => clicks > 1 || generate(!!drafts)

  return (
    <div class="create">
      <div class="inline">
        <p>
          {drafts
            ? `This file ${step === 'written' ? 'has been' : 'will be'} written.`
            : 'No pair answered this request.'}
        </p>
        {drafts && step === 'idle' && <Button onClick={() => setDrafts(undefined)}>Cancel</Button>}
        <a class="button" href={linkTo('edit', { miss: String(seq) })}>
          Edit a draft
        </a>
        <Button key="advance" class="primary" aria-disabled={step !== 'idle'} onClick={advance}>
          {drafts ? 'Write file' : 'Create pair'}
        </Button>
      </div>
      {failure && (
        <p class="error" role="alert">
          {failure}
        </p>
      )}
      {drafts && step !== 'written' && (
        <RememberSwitch drafts={drafts} chosen={stateful} onChoose={(chosen) => generate(false, chosen)} />
      )}
      {drafts?.map((draft) => (
        <DraftPreview key={draft.file} draft={draft} />
      ))}
    </div>
  )
}
