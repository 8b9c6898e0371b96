import type { VNode } from 'preact'
import type { PairSummary } from '../../api/index.js'
import { Code } from '../components/code.js'
import { CopyButton } from '../components/copy-button.js'
import { Detail } from '../components/detail.js'
import { Section } from '../components/section.js'
import { linkTo } from '../hooks/use-place.js'
import { useRemote } from '../hooks/use-remote.js'
import { useShortcuts } from '../hooks/use-shortcuts.js'
import type { ViewProps } from '../shell/view-props.js'
import { PairForces } from '../steer/pair-forces.js'
import { grouped, oneLine } from '../text/format.js'

export function PairDetail({ pair, feed, place }: ViewProps & { pair: PairSummary }): VNode {
  const { id, description, file, calls, responses, selected } = pair
  const { value, error } = useRemote(feed, 'GET /pairs/*id', ['reload', 'data'], { id: `${id}.yaml` })
  const yaml = value === undefined ? undefined : String(value)
  const editor = linkTo('edit', { source: id })
  useShortcuts({ e: () => location.assign(editor) })
  const actions = (
    <>
      <a class="button" href={editor} title="Edit (e)">
        Edit
      </a>
      <CopyButton label="Copy YAML" text={() => yaml ?? ''} />
    </>
  )
  return (
    <Detail title={oneLine(id)} actions={actions} place={place}>
      {description && <p>{description}</p>}
      <dl class="fields summary">
        <dt>Source</dt>
        <dd>{file === null ? 'A runtime pair, or a draft being tried' : <code>{oneLine(file)}</code>}</dd>
        <dt>Hits</dt>
        <dd>
          {grouped(calls)} {calls > 0 && <a href={linkTo('traffic', { pair: id })}>(show in traffic)</a>}
        </dd>
      </dl>
      <Section title="Responses">
        <table class="responses">
          <thead>
            <tr>
              <th scope="col">Name</th>
              <th scope="col">Condition</th>
              <th scope="col">Hits</th>
            </tr>
          </thead>
          <tbody>
            {responses.map(({ name, condition, calls }) => (
              <tr key={name} aria-current={selected?.includes(name)}>
                <th scope="row">
                  {oneLine(name)} {selected?.includes(name) && <span class="tag">selected</span>}
                </th>
                <td class="mono">{oneLine(condition ?? '')}</td>
                <td>{grouped(calls)}</td>
              </tr>
            ))}
          </tbody>
        </table>
        {selected === null && <p class="muted">The request has a say in which of these answers.</p>}
        {selected?.length === 0 && <p class="muted">None applies in the present state, so this pair is passed over.</p>}
      </Section>
      <Section title="Force">
        <PairForces id={id} feed={feed} />
      </Section>
      <Section title="Definition, with imports resolved">
        {yaml === undefined ? <p class="error">{error}</p> : <Code text={yaml} language="yaml" />}
      </Section>
    </Detail>
  )
}
