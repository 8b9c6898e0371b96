import type { Violation } from '../api/index.js'
import type { Contract, Refusal } from '../engine/contract.js'
import type { Exchange, Reply } from '../engine/respond/responder.js'
import type { MockRequest } from '../request/mock-request.js'
import type { ErrorSource } from './error-answer.js'
import type { FollowedDescription } from './followed-description.js'
import type { Description } from './load-description.js'
import { responseFor, SERVED_ID_PREFIX } from './operation.js'
import type { OperationMatch } from './operation-index.js'
import { type CheckerOptions, RequestChecker } from './request-checker.js'
import { propertiesIn, schemaParts, typesIn } from './schema-parts.js'
import { UpstreamChecker } from './upstream-checker.js'

export interface ContractOptions extends CheckerOptions {
  watch?: boolean | undefined
  /** Lets a pair add a method to a described path. */
  allowsFurtherMethods: boolean
  /** Set where a refusal has the description's own shape. */
  errorsOf?: ((description: Description) => ErrorSource) | undefined
}

interface Checkers {
  description: Description
  requests: RequestChecker
  answers: UpstreamChecker
  errors: ErrorSource | undefined
}

/** The contract that a description makes, as it is on disk now. */
export class DescribedContract implements Contract {
  #checkers: Checkers | undefined

  constructor(
    private readonly followed: FollowedDescription,
    private readonly options: ContractOptions,
  ) {}

  needsBody(request: MockRequest): boolean {
    return this.#latest().requests.needsBody(request)
  }

  violationsOf(request: MockRequest, pair?: string): Violation[] {
    const violations = this.#latest().requests.violationsOf(request)
    const isOwnPair = pair !== undefined && !pair.startsWith(SERVED_ID_PREFIX)
    const isAdded = this.options.allowsFurtherMethods && isOwnPair && violations[0]?.field === 'method'
    return isAdded ? [] : violations
  }

  refusalOf(request: MockRequest, violations: Violation[]): Refusal {
    const { requests, errors } = this.#latest()
    const head = requests.refusalOf(request, violations)
    const routes = requests.routesFor(request)
    const [route] = routes
    const isUsual = head.status === 400 && this.options.violationStatus === undefined
    const own = route && errors?.of(route.operation, isUsual ? [400, 422] : [head.status])
    if (own)
      return {
        status: own.status,
        headers: { ...head.headers, ...(own.type && { 'Content-Type': own.type }) },
        body: own.json,
      }
    // SDKs that expect a map under `error` take text there for an error of OAuth, which has this key.
    const causeKey = routes.some(nestsErrors) ? 'error_description' : undefined
    return { ...head, causeKey }
  }

  async checkUpstream(exchange: Exchange, answer: Reply): Promise<Reply> {
    const { request } = exchange.context
    const { requests, answers } = this.#latest()
    const [route] = requests.routesFor(request)
    if (!route) return answer
    const { reply, violations } = await answers.check(route.operation, request.method, answer)
    const causes = violations.map(({ field, message }) => `${field} ${message}`).join('; ')
    if (causes)
      exchange.note({
        warning: `the upstream's answer breaks the contract: ${causes}`,
        response_violations: violations,
      })
    return reply
  }

  #latest(): Checkers {
    if (this.options.watch !== false) this.followed.look()
    const description = this.followed.current
    if (this.#checkers?.description !== description) {
      const requests = new RequestChecker(description.operations, this.options)
      this.#checkers = {
        description,
        requests,
        answers: new UpstreamChecker(),
        errors: this.options.errorsOf?.(description),
      }
    }
    return this.#checkers
  }
}

function nestsErrors({ operation }: OperationMatch): boolean {
  const bodies = responseFor(operation, 400)?.content?.map(({ schema }) => schema) ?? []
  return typesIn(schemaParts(propertiesIn(schemaParts(bodies)).get('error') ?? [])).includes('object')
}
