import type { VNode } from 'preact'
import type { GeneratedPair } from '../../api/index.js'
import { plural } from '../../value/units.js'
import { Code } from '../components/code.js'
import { PairLink } from '../components/pair-link.js'
import { oneLine } from '../text/format.js'

export function DraftPreview({ draft: { file, requests, warnings, yaml } }: { draft: GeneratedPair }): VNode {
  return (
    <figure>
      <figcaption>
        <code>{file}</code> <span class="muted">covers {plural(requests, 'request')}</span>
      </figcaption>
      {warnings.map((warning) => (
        <p key={warning} class="notice">
          {oneLine(warning)}
        </p>
      ))}
      <Code text={yaml} language="yaml" />
    </figure>
  )
}

export function wrote({ id, file }: GeneratedPair): VNode {
  return (
    <p key={id}>
      Wrote {file}. Its pair is <PairLink id={id} />.
    </p>
  )
}
