import type { VNode } from 'preact'
import type { GeneratedPair } from '../../api/index.js'
import { plural } from '../../value/units.js'
import { Code } from '../components/code.js'
import { PairLink } from '../components/pair-link.js'
import { oneLine } from '../text/format.js'

export function DraftPreview({
  draft: { file, requests, warnings, yaml, files = [], appends },
}: {
  draft: GeneratedPair
}): VNode {
  return (
    <figure>
      <figcaption>
        <code>{file}</code>{' '}
        <span class="muted">
          {appends ? 'gets these items, for' : 'covers'} {plural(requests, 'request')}
        </span>
      </figcaption>
      {warnings.map((warning) => (
        <p key={warning} class="notice">
          {oneLine(warning)}
        </p>
      ))}
      <Code text={yaml} language="yaml" />
      {files.map((beside) => (
        <details key={beside.file}>
          <summary>
            with <code>{beside.file}</code>
          </summary>
          <Code text={beside.yaml} language="yaml" />
        </details>
      ))}
    </figure>
  )
}

export function wrote({ id, file, appends }: GeneratedPair): VNode {
  if (appends) return <p key={id}>Added items to {file}.</p>
  return (
    <p key={id}>
      Wrote {file}. Its pair is <PairLink id={id} />.
    </p>
  )
}

/** Whether calls on a collection become one resource. `drafts` show what the server does until the user chooses. */
export function RememberSwitch({ drafts, chosen, onChoose }: RememberProps): VNode {
  const isOn = chosen ?? drafts.some(({ files, appends }) => files ?? appends)
  return (
    <label class="inline">
      <input type="checkbox" checked={isOn} onChange={() => onChoose(!isOn)} /> Remember what is sent, in collections
    </label>
  )
}

interface RememberProps {
  drafts: GeneratedPair[]
  chosen: boolean | undefined
  onChoose(stateful: boolean): void
}
