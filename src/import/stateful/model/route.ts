import { type Media, nameOf, type Operation } from '../../../openapi/operation.js'
import type { SpecNode } from '../../../openapi/spec-node.js'
import { mediaTypeOf } from '../../../request/media-type.js'
import { wordsOf } from '../../../value/words.js'
import { isJsonMedia } from '../../openapi/response-writer.js'
import type { Shape, Shapes } from '../shape.js'

/** One segment of a path, less an ending such as `.json`. */
export interface Step {
  /** Empty for a parameter. */
  word: string
  /** The parameter's name in the description. */
  parameter?: string
  /** The path up to here, with `{}` for each parameter. */
  key: string
}

/** An operation, as inference looks at it. */
export interface Route {
  operation: Operation
  method: string
  /** Its method and path, for people. */
  label: string
  /** Undefined for a path that cannot be a collection's. */
  steps: Step[] | undefined
  key: string
  /** The key of its usual answer, such as `201`. */
  status: string
  /** The JSON of that answer. */
  answer: Shape | undefined
  answerMedia: Media | undefined
  /** Its body, as JSON or a form, or else its query. */
  sent: Shape | undefined
  /** Whether what it takes may arrive as text alone. */
  isForm: boolean
}

const ENDING = /\.json$/i
const FORM = /^(application\/x-www-form-urlencoded|multipart\/form-data)$/

export function routeOf(operation: Operation, shapes: Shapes): Route {
  const { method, body, responses, parameters } = operation
  const successes = responses.filter(({ node }) => /^2/.test(node.key))
  const [usual = responses.find(({ node }) => node.key === 'default')] = successes.toSorted((a, b) =>
    a.node.key.localeCompare(b.node.key, 'en'),
  )
  const answerMedia = usual?.node.key === '204' ? undefined : usual?.content?.find(isJsonMedia)
  const forms = body?.content.filter(({ type }) => FORM.test(mediaTypeOf(type))) ?? []
  const taken = [...(body?.content.filter(isJsonMedia) ?? []), ...forms].find(({ schema }) => schema.exists)
  const inQuery = parameters.filter(({ place }) => place === 'query')
  const takesQuery = !body && method !== 'GET' && inQuery.length > 0
  const query = (): SpecNode =>
    operation.node.with({
      type: 'object',
      properties: Object.fromEntries(inQuery.map(({ name, schema }) => [name, schema.resolved.value ?? {}])),
      required: inQuery.filter(({ required }) => required).map(({ name }) => name),
    })
  const steps = stepsOf(operation)
  return {
    operation,
    method,
    label: nameOf(operation),
    steps,
    key: steps?.at(-1)?.key ?? '',
    status: usual?.node.key ?? '200',
    answer: answerMedia?.schema.exists ? shapes.of([answerMedia.schema]) : undefined,
    answerMedia,
    sent: taken ? shapes.of([taken.schema]) : takesQuery ? shapes.of([query()]) : undefined,
    isForm: forms.length > 0 || takesQuery,
  }
}

function stepsOf({ path, selectors }: Operation): Step[] | undefined {
  // Google puts the name of an action after a colon.
  const segments = path.replace(/(?<=[}\w]):(?=\w+$)/, '/').split('/')
  const steps: Step[] = []
  for (const segment of segments.map((one) => one.replace(ENDING, '')).filter(Boolean)) {
    const parameter = /^\{([^{}\]]*[^{}\]+])\}$/.exec(segment)?.[1]
    if (!parameter && segment.includes('{')) return undefined
    const key = `${steps.at(-1)?.key ?? ''}/${parameter ? '{}' : segment}`
    steps.push(parameter ? { word: '', parameter, key } : { word: wordsOf(segment), key })
  }
  return selectors.length === 0 && steps.length > 0 ? steps : undefined
}

export function parametersOf(steps: Step[]): Step[] {
  return steps.filter(({ parameter }) => parameter !== undefined)
}

/** The parameters before a path's last fixed word. */
export function parametersAbove(steps: Step[]): Step[] {
  const named = steps.findLastIndex(({ word }) => word !== '')
  return parametersOf(steps.slice(0, named))
}

/** What templates call all that it takes. */
export function bodyNameOf({ isForm }: Route): string {
  return isForm ? 'request.parameters' : 'request.json'
}

/** The last fixed word up to and including this step. */
export function wordBefore(steps: Step[], step = steps.at(-1)): string {
  return steps.slice(0, step ? steps.indexOf(step) + 1 : 0).findLast(({ word }) => word !== '')?.word ?? ''
}

/** Its id, summary and the start of its description, in lower case. */
export function purposeOf({ operation: { node } }: Route): string {
  return `${wordsOf(node.get('operationId').text ?? '').replaceAll('_', ' ')} ${node.get('summary').text ?? ''}`.toLowerCase()
}
