import type { VNode } from 'preact'
import type { Health, Problem } from '../../api/index.js'
import { formatProblem } from '../../source/problem.js'
import { plural } from '../../value/units.js'
import { linkTo } from '../hooks/use-place.js'
import { grouped } from '../text/format.js'

const MOST_SHOWN = 50

function ProblemList({ problems }: { problems: Problem[] }): VNode {
  return (
    <>
      {problems.slice(0, MOST_SHOWN).map((problem, at) => (
        <div key={at} class="located">
          <pre>{formatProblem(problem)}</pre>
          {/(^|\/)pairs\//.test(problem.file) && (
            <a href={linkTo('edit', { source: problem.file, line: String(problem.line) })}>Edit</a>
          )}
        </div>
      ))}
      {problems.length > MOST_SHOWN && (
        <p>
          <code>mockctl check</code> lists the other {grouped(problems.length - MOST_SHOWN)}.
        </p>
      )}
    </>
  )
}

export function Problems({ health: { problems, warnings, store_problem } }: { health: Health }): VNode {
  return (
    <>
      {store_problem && (
        <div class="banner failed" role="alert">
          <strong>The store is out of service.</strong> {store_problem}
        </div>
      )}
      {problems.length > 0 && (
        <div class="banner failed" role="alert">
          <details open>
            <summary>
              <strong>{plural(problems.length, 'load problem')}.</strong> A broken file keeps its last good version
              until it is mended.
            </summary>
            <ProblemList problems={problems} />
          </details>
        </div>
      )}
      {warnings.length > 0 && (
        <details class="banner">
          <summary>
            <strong>{plural(warnings.length, 'warning')}.</strong> The files load all the same.
          </summary>
          <ProblemList problems={warnings} />
        </details>
      )}
    </>
  )
}
