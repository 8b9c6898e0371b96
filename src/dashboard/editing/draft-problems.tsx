import type { VNode } from 'preact'
import type { Problem } from '../../api/index.js'
import { plural } from '../../value/units.js'
import { Button } from '../components/button.js'
import { Section } from '../components/section.js'
import { oneLine } from '../text/format.js'
import type { DraftControls } from './use-draft.js'

const MOST_SHOWN = 100

export function DraftProblems({
  draft: { check, checkFailure },
  onGoTo,
}: {
  draft: DraftControls
  onGoTo(problem: Problem): void
}): VNode {
  const list = (problems: Problem[]): VNode[] =>
    problems.slice(0, MOST_SHOWN).map((problem, at) => (
      <Button key={at} class={`problem problem-${problem.severity}`} onClick={() => onGoTo(problem)}>
        <code>
          {problem.line}:{problem.column}
        </code>{' '}
        {oneLine(problem.message)}
      </Button>
    ))
  return (
    <Section title="Problems">
      <div class="stack" aria-live="polite">
        {checkFailure && <p class="error">The text could not be checked: {checkFailure}</p>}
        {check && list(check.problems)}
        {!checkFailure && check?.problems.length === 0 && (
          <p class="muted">None. It has {plural(check.ids.length, 'pair')}.</p>
        )}
        {check?.ok && check.obstacles.length > 0 && (
          <>
            <p class="muted">It can be saved, but not tried:</p>
            {list(check.obstacles.map((problem) => ({ ...problem, severity: 'warning' })))}
          </>
        )}
      </div>
    </Section>
  )
}
